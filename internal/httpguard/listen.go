package httpguard

import (
	"errors"
	"fmt"
	"net"
)

// Listen listens on a loopback address, and refuses any other. No host means
// localhost, which is not looked up, so no hosts file can send it elsewhere.
func Listen(addr string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, fmt.Errorf(`%w: give one such as "localhost:8000"`, err)
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	if !net.ParseIP(host).IsLoopback() {
		return nil, errors.New("it is not a loopback address: use localhost, and a tunnel from other machines")
	}
	return net.Listen("tcp", net.JoinHostPort(host, port))
}
