package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
)

// Protocol lets [Load] open stores that are not folders. Package s3 has one.
type Protocol struct {
	// Name is the protocol in the config.
	Name string
	// Open makes a backend, without reaching it. settings has each setting of the store that is a string or a bool, as text.
	Open func(settings map[string]string) (Backend, error)
}

// Load reads the stores of a datajoint.json or a dj_local_conf.json. A relative location starts at that file's folder.
// A file .secrets/stores.NAME.KEY there gives a setting that the config lacks.
// A store whose protocol is neither "file" nor among protocols fails when it is used.
func Load(config string, protocols ...Protocol) (Stores, error) {
	text, err := os.ReadFile(config)
	if err != nil {
		return nil, err
	}
	stores, err := parseConfig(config, bytes.TrimPrefix(text, []byte("\uFEFF")), protocols)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", config, err)
	}
	return stores, nil
}

func parseConfig(config string, text []byte, protocols []Protocol) (Stores, error) {
	var file struct{ Stores map[string]json.RawMessage }
	err := json.Unmarshal(text, &file)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	}
	if err != nil {
		return nil, errors.New(`it must be an object, in which "stores" is one too`)
	}
	defaults := map[string]string{}
	var stores Stores
	for _, name := range slices.Sorted(maps.Keys(file.Stores)) {
		var target string
		isAlias := (name == "default" || name == "filepath_default") && json.Unmarshal(file.Stores[name], &target) == nil
		if isAlias {
			defaults[name] = target
			continue
		}
		s, err := parseStore(config, name, file.Stores[name], protocols)
		if err != nil {
			return nil, fmt.Errorf("stores.%s: %w", name, err)
		}
		stores = append(stores, s)
	}
	if len(stores) == 0 {
		return nil, errors.New("it has no stores")
	}
	for _, alias := range slices.Sorted(maps.Keys(defaults)) {
		name := defaults[alias]
		if name != "" && !slices.ContainsFunc(stores, func(s Store) bool { return s.Name == name }) {
			return nil, fmt.Errorf("stores.%s: there is no store %s", alias, diag.Quote(name))
		}
	}
	for i := range stores {
		s := &stores[i]
		s.Default, s.FilepathDefault = s.Name == cmp.Or(defaults["default"], "default"), s.Name == defaults["filepath_default"]
	}
	return stores, nil
}

// settingNames are those that either DataJoint has for a folder or for S3.
var settingNames = strings.Fields(`protocol location subfolding stage hash_prefix schema_prefix filepath_prefix partition_pattern token_length
	endpoint bucket access_key secret_key secure proxy_server`)

func parseStore(config, name string, text []byte, protocols []Protocol) (Store, error) {
	var all map[string]any
	var layout struct{ Subfolding []int }
	if json.Unmarshal(text, &all) != nil || json.Unmarshal(text, &layout) != nil {
		return Store{}, errors.New("it must be an object, and its subfolding a list of integers")
	}
	settings, err := readSecrets(filepath.Join(filepath.Dir(config), ".secrets"), name)
	if err != nil {
		return Store{}, err
	}
	for key, v := range all {
		switch v.(type) {
		case string, bool:
			settings[key] = fmt.Sprint(v)
		}
	}
	if _, given := settings["secure"]; !given {
		settings["secure"] = fmt.Sprint(filepath.Base(config) != "dj_local_conf.json") // as each DataJoint has it
	}
	protocol := settings["protocol"]
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if (protocol == "file" || protocol == "s3") && !slices.Contains(settingNames, key) {
			return Store{}, fmt.Errorf("unknown setting %s%s", diag.Quote(key), diag.Suggest(key, settingNames))
		}
	}
	s := Store{Name: name, Subfolding: layout.Subfolding, HashPrefix: settings["hash_prefix"], SchemaPrefix: settings["schema_prefix"], FilepathPrefix: settings["filepath_prefix"]}
	location := settings["location"]
	switch i := slices.IndexFunc(protocols, func(p Protocol) bool { return p.Name == protocol }); {
	case protocol == "" || protocol == "file" && location == "":
		err = errors.New("it needs a protocol and a location")
	case i >= 0:
		s.Backend, err = protocols[i].Open(settings)
	case protocol != "file":
		s.Backend = unusable{fmt.Errorf("store.Load was not given the protocol %s; for S3, pass s3.Protocol()", diag.Quote(protocol))}
	case filepath.IsAbs(location):
		s.Backend = Folder(location)
	default:
		location, err = filepath.Abs(filepath.Join(filepath.Dir(config), location))
		s.Backend = Folder(location)
	}
	return s, err
}

func readSecrets(folder, store string) (map[string]string, error) {
	settings := map[string]string{}
	entries, _ := os.ReadDir(folder) // few projects have it
	for _, entry := range entries {
		if key, ours := strings.CutPrefix(entry.Name(), "stores."+store+"."); ours {
			text, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			if err != nil {
				return nil, err
			}
			settings[key] = strings.TrimSpace(string(text))
		}
	}
	return settings, nil
}

// unusable stands for a store that the program cannot reach, and may never need.
type unusable struct{ why error }

func (u unusable) Open(context.Context, string) (io.ReadCloser, error) { return nil, u.why }
func (u unusable) Put(context.Context, string, io.Reader, int64) error { return u.why }
func (u unusable) List(context.Context, string) ([]string, error)      { return nil, u.why }
