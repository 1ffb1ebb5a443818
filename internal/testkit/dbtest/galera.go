package dbtest

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	galeraLibrary = "/usr/lib/galera/libgalera_smm.so"
	galeraNodes   = 3
)

// Cluster is a Galera cluster of MariaDB servers, each of which takes writes.
type Cluster struct {
	Engine // whose URL lists every node
	Nodes  []*Server
}

// Galera starts a cluster for this test alone. It takes seconds.
func Galera(tb testing.TB) *Cluster {
	tb.Helper()
	c, err := startCluster()
	checkStarted(tb, err)
	tb.Cleanup(c.Stop)
	return c
}

// UseGalera starts a cluster, and makes its first node the server that tests get in place of MariaDB.
func UseGalera() (*Cluster, error) {
	c, err := startCluster()
	if err != nil {
		return nil, err
	}
	mariadb.shared = c.Nodes[0]
	// Only that node takes writes, and tests expect its keys to count by one.
	db, err := open(mariadb.shared.URL, false)
	if err == nil {
		_, err = db.Exec("SET GLOBAL wsrep_auto_increment_control = OFF")
		err = errors.Join(err, db.Close())
	}
	if err != nil {
		c.Stop()
		return nil, err
	}
	return c, nil
}

// Stop ends every node.
func (c *Cluster) Stop() {
	for _, node := range c.Nodes {
		node.stop()
	}
}

func startCluster() (*Cluster, error) {
	if _, err := os.Stat(galeraLibrary); err != nil {
		return nil, fmt.Errorf("galera is %w: %w", errMissing, err)
	}
	c := &Cluster{}
	var hosts []string
	founder := "" // a node with nobody to join founds the cluster
	for range galeraNodes {
		node, peers, err := startNode(founder)
		if err != nil {
			c.Stop()
			return nil, err
		}
		if founder == "" {
			founder = peers
		}
		c.Nodes = append(c.Nodes, node)
		hosts = append(hosts, "127.0.0.1:"+strconv.Itoa(node.port))
	}
	all := url.URL{Scheme: "mysql", User: url.User("root"), Host: strings.Join(hosts, ","), Path: "/"}
	c.Engine = Engine{Name: MariaDB, URL: all.String(), Prefix: newPrefix()}
	return c, nil
}

// startNode returns a node, and the address at which other nodes reach it.
func startNode(founder string) (*Server, string, error) {
	var addresses [3]string
	for i := range addresses {
		port, err := freePort()
		if err != nil {
			return nil, "", err
		}
		addresses[i] = "127.0.0.1:" + strconv.Itoa(port)
	}
	peers, transfer, snapshot := addresses[0], addresses[1], addresses[2]
	node := newMariaDB()
	node.name = "galera"
	alone := node.arguments
	node.arguments = func(s *Server) []string {
		return slices.Concat(alone(s), []string{
			"--wsrep-on=1", "--wsrep-provider=" + galeraLibrary, "--wsrep-cluster-address=gcomm://" + founder,
			"--wsrep-node-address=127.0.0.1", "--binlog-format=ROW", "--innodb-autoinc-lock-mode=2",
			"--wsrep-sst-method=rsync", "--wsrep-sst-receive-address=" + snapshot,
			"--wsrep-provider-options=gcache.size=32M;evs.suspect_timeout=PT3S;gmcast.listen_addr=tcp://" + peers +
				";ist.recv_addr=" + transfer + ";ist.recv_bind=" + transfer,
		})
	}
	node.readyQuery = "SELECT 1 FROM mysql.db" // refused until the node has joined
	s, err := startServer(node, true)
	return s, peers, err
}
