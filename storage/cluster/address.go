package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// Ports are drawn from below the range that kernels hand to outgoing
// connections, so that ours is still free after a restart.
const firstPort, lastPort = 15432, 32767

// address is what a client needs. It is kept between runs, so that a report
// tool that was pointed at the database goes on working.
type address struct {
	port     int
	password string
}

// address is the zero address if none is stored or it cannot be read.
func (f *folder) address() address {
	text, _ := f.root.ReadFile(urlName)
	stored, err := url.Parse(strings.TrimSpace(string(text)))
	if err != nil {
		return address{}
	}
	port, _ := strconv.Atoi(stored.Port())
	password, _ := stored.User.Password()
	return address{port, password}
}

func (a address) url() string {
	return (&url.URL{
		Scheme: "postgres", User: url.UserPassword(roleName, a.password),
		Host: loopback(a.port), Path: roleName, RawQuery: "sslmode=disable",
	}).String()
}

func (a address) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	conn, err := pgconn.Connect(ctx, a.url())
	if err != nil {
		return err
	}
	return conn.Close(ctx)
}

func loopback(port int) string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(port)) }

func portIsFree(port int) bool {
	listener, err := net.Listen("tcp", loopback(port))
	return err == nil && listener.Close() == nil
}

func freePort() (int, error) {
	for range 100 {
		if port := firstPort + rand.IntN(lastPort-firstPort+1); portIsFree(port) {
			return port, nil
		}
	}
	return 0, errors.New("no port on 127.0.0.1 can be listened on")
}
