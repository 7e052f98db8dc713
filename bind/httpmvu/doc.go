// Package httpmvu puts stores behind net/http handlers, for live web pages.
//
// [JSON] and [HTML] stream a store, a selection or a derived value to browsers as
// server-sent events. [Commands] dispatches the commands that browsers post.
//
// # Streams
//
// A client gets the current value when it connects, and then the latest one
// whenever it is ready for it, so a slow client holds up nobody. A value is
// encoded at most once, however many clients get it. An event's id is a hash of
// its data: a client that reconnects is sent the current value unless it has it,
// even across a restart. A handler with no clients has no goroutine.
//
// A stream ends when its source closes or its request's context ends.
// [http.Server.Shutdown] does neither, so give the server a BaseContext that is
// cancelled first.
//
// # Other sites
//
// Every handler answers 403 to a POST from a page of another origin and, on a
// loopback address, to any request for a host name other than localhost or an IP
// address, which is how DNS rebinding arrives. See [TrustOrigin].
package httpmvu
