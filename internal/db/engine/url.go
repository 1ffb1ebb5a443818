package engine

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// ErrURL is a database URL that cannot be used. No message repeats the URL, which may hold a password.
var ErrURL = errors.New("bad database URL")

// ParseURL reads the URL of a server, which has one of the schemes.
func ParseURL(raw string, schemes ...string) (*url.URL, error) {
	scheme, rest, ok := strings.Cut(raw, "://")
	if !ok || !slices.Contains(schemes, strings.ToLower(scheme)) {
		return nil, fmt.Errorf("%w: it must begin with %s://", ErrURL, schemes[0])
	}
	// After an unescaped / ? or #, the rest of a password would be taken for a name, and shown.
	end := strings.IndexAny(rest, "/?#")
	u, err := parseWithHosts(scheme, rest)
	if err != nil || end >= 0 && strings.ContainsAny(rest[end:], "@#") {
		return nil, fmt.Errorf("%w: write %s://user:password@host:port/, with %%2F %%3F %%23 %%40 %%25 for / ? # @ %% inside a part", ErrURL, schemes[0])
	}
	params, err := url.ParseQuery(u.RawQuery)
	if err != nil || hidesPassword(u, params) {
		return nil, fmt.Errorf("%w: its parameters must have the form ?name=value&name=value", ErrURL)
	}
	for host := range strings.SplitSeq(u.Host, ",") {
		place := url.URL{Host: host}
		_, err := strconv.ParseUint(cmp.Or(place.Port(), "0"), 10, 16)
		if err != nil {
			return nil, fmt.Errorf("%w: the port must be at most 65535", ErrURL)
		}
	}
	return u, nil
}

// parseWithHosts is url.Parse for a URL that may list several hosts, of which that takes only some forms.
func parseWithHosts(scheme, rest string) (*url.URL, error) {
	end := strings.IndexAny(rest+"/", "/?#")
	start := strings.LastIndex(rest[:end], "@") + 1
	var u *url.URL
	var hosts []string
	for host := range strings.SplitSeq(rest[start:end], ",") {
		var err error
		u, err = url.Parse(scheme + "://" + rest[:start] + host + rest[end:])
		if err != nil {
			return nil, err
		}
		hosts = append(hosts, u.Host)
	}
	u.Host = strings.Join(hosts, ",")
	return u, nil
}

// hidesPassword reports whether a mistyped separator has made password=… a part of something that errors show.
func hidesPassword(u *url.URL, params url.Values) bool {
	shown := []string{u.Host, u.Path, u.User.Username()}
	for name, values := range params {
		if !strings.HasSuffix(name, "password") && name != "options" {
			shown = append(shown, values...)
		}
	}
	text := strings.ToLower(strings.Join(shown, " "))
	return slices.ContainsFunc([]string{"password=", "passwd=", "pass=", "pwd="}, func(word string) bool { return strings.Contains(text, word) })
}

// FromEnvironment returns the URL and prefix that DJGEN_DB or DataJoint's DJ_
// variables give. The URL is empty where none of them names a database.
func FromEnvironment(getenv func(name string) string) (address, prefix string, err error) {
	prefix = getenv("DJ_DATABASE_PREFIX")
	host, user := getenv("DJ_HOST"), getenv("DJ_USER")
	if address = getenv("DJGEN_DB"); address != "" || host == "" && user == "" {
		return address, prefix, nil
	}
	u, port := url.URL{Path: "/"}, ""
	switch backend := strings.ToLower(getenv("DJ_BACKEND")); backend {
	case "", "mysql":
		u.Scheme, port = "mysql", "3306"
	case "postgresql", "postgres":
		u.Scheme, port = "postgres", "5432"
		u.Path += cmp.Or(getenv("DJ_DATABASE_NAME"), "postgres")
	default:
		return "", "", fmt.Errorf("%w: DJ_BACKEND is %q, not mysql or postgresql", ErrURL, backend)
	}
	if strings.ContainsAny(host, "@/") {
		return "", "", fmt.Errorf("%w: DJ_HOST must be a host or host:port; a URL goes in DJGEN_DB", ErrURL)
	}
	port = cmp.Or(getenv("DJ_PORT"), port)
	if h, p, err := net.SplitHostPort(host); err == nil {
		host, port = h, p
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", "", fmt.Errorf("%w: the port in DJ_HOST or DJ_PORT is not a number up to 65535", ErrURL)
	}
	u.Host = net.JoinHostPort(cmp.Or(strings.Trim(host, "[]"), "localhost"), port)
	if password := getenv("DJ_PASS"); password != "" {
		u.User = url.UserPassword(user, password)
	} else if user != "" {
		u.User = url.User(user)
	}
	u.RawQuery, err = tlsParameter(u.Scheme, getenv("DJ_USE_TLS"))
	if err != nil {
		return "", "", err
	}
	return u.String(), prefix, nil
}

// tlsParameter means what DJ_USE_TLS does to DataJoint: it demands or forbids encryption, and verifies nothing.
func tlsParameter(scheme, setting string) (string, error) {
	demand, forbid := "tls=skip-verify", "tls=false"
	if scheme == "postgres" {
		demand, forbid = "sslmode=require", "sslmode=disable"
	}
	switch strings.ToLower(setting) {
	case "":
		return "", nil
	case "true", "1", "yes", "on":
		return demand, nil
	case "false", "0", "no", "off":
		return forbid, nil
	}
	return "", fmt.Errorf("%w: DJ_USE_TLS is %q, not true or false", ErrURL, setting)
}
