// Package s3 keeps the files of a store in a bucket of Amazon S3, or of a server like it.
package s3

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/djgen/djgen/runtime/store"
)

// New returns the backend for the files under a location in a bucket.
func New(client *minio.Client, bucket, location string) store.Backend {
	return backend{client, bucket, strings.Trim(location, "/")}
}

// Protocol lets [store.Load] open the stores whose protocol is s3. One without an access_key takes
// AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or else is anonymous. For any other credentials, use [New].
func Protocol() store.Protocol { return store.Protocol{Name: "s3", Open: open} }

func open(settings map[string]string) (store.Backend, error) {
	if settings["endpoint"] == "" || settings["bucket"] == "" {
		return nil, errors.New("it needs an endpoint and a bucket")
	}
	secure, err := strconv.ParseBool(settings["secure"])
	if err != nil {
		return nil, errors.New("secure must be true or false")
	}
	endpoint := settings["endpoint"]
	if scheme, host, hasScheme := strings.Cut(endpoint, "://"); hasScheme {
		endpoint, secure = strings.TrimSuffix(host, "/"), scheme != "http"
	}
	transport, err := minio.DefaultTransport(secure)
	if err != nil {
		return nil, err
	}
	if address := settings["proxy_server"]; address != "" {
		proxy, err := url.Parse(address)
		if err != nil {
			return nil, errors.New("proxy_server must be a URL") // which may hold a password
		}
		transport.Proxy = http.ProxyURL(proxy)
	}
	options := &minio.Options{Creds: credentials.NewEnvAWS(), Secure: secure, Transport: transport}
	if key := settings["access_key"]; key != "" {
		options.Creds = credentials.NewStaticV4(key, settings["secret_key"], "")
	}
	client, err := minio.New(endpoint, options)
	if err != nil {
		return nil, err
	}
	return New(client, settings["bucket"], settings["location"]), nil
}

type backend struct {
	client           *minio.Client
	bucket, location string
}

func (b backend) key(name string) string { return path.Join(b.location, name) }

func (b backend) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	// Unlike the client's own, this call asks at once, so a missing file fails here.
	contents, _, _, err := minio.Core{Client: b.client}.GetObject(ctx, b.bucket, b.key(name), minio.GetObjectOptions{})
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		err = fs.ErrNotExist
	}
	return contents, err
}

func (b backend) Put(ctx context.Context, name string, contents io.Reader, size int64) error {
	_, err := b.client.PutObject(ctx, b.bucket, b.key(name), contents, size, minio.PutObjectOptions{})
	return err
}

func (b backend) List(ctx context.Context, folder string) (paths []string, err error) {
	prefix := b.key(folder) + "/"
	for object := range b.client.ListObjectsIter(ctx, b.bucket, minio.ListObjectsOptions{Prefix: prefix, Recursive: true}) {
		if object.Err != nil {
			return nil, object.Err
		}
		if !strings.HasSuffix(object.Key, "/") { // which some tools leave as the mark of a folder
			paths = append(paths, strings.TrimPrefix(object.Key, prefix))
		}
	}
	if len(paths) == 0 && ctx.Err() == nil {
		return nil, fs.ErrNotExist
	}
	return paths, ctx.Err()
}
