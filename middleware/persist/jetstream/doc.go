// Package jetstream is a back end for package persist on NATS JetStream.
// Providers that open one name, in any number of processes, share one ordered
// journal: each command is reduced against the latest state, and every node sees
// every commit.
//
//	db, err := jetstream.Open(ctx, nc, "bank")
//	...
//	p := mvu.NewProvider(mvu.Use(persist.New(db)))
//	defer p.Close() // closes db, but not nc
//
// Consensus and replication are JetStream's. A journal is one stream, PAWL_name.
// Its log has a message for each batch of records, and its index has the catalog of
// snapshots and dropped history. docs/replication.md describes the format.
//
// The log and the index are chains. Each message names the one before it, and is
// published only on condition that that one is still the last. So a write can be
// repeated without being doubled, and a reader can tell when it has missed one.
// Nodes hear of new batches from the stream's republishing, and fetch what they
// have missed with direct gets. There are no consumers.
package jetstream
