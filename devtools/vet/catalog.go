package vet

import "strings"

// The standard library is described here rather than analysed: its pure
// functions use pools and caches, and its impure ones end in assembly.
//
// A name is as qualified gives it. One that ends in * stands for all that it begins.

var impureVariables = map[string]fault{
	"os.Stdin":           doesIO,
	"os.Stdout":          doesIO,
	"os.Stderr":          doesIO,
	"crypto/rand.Reader": drawsRandom,
}

var impureFunctions = catalog(map[fault]string{
	readsClock: `time.Now time.Since time.Until time.Sleep time.After time.AfterFunc time.Tick time.NewTimer
		time.NewTicker time.Timer.* time.Ticker.* context.WithTimeout* context.WithDeadline*`,
	drawsRandom: `crypto/rand.* hash/maphash.MakeSeed
		math/rand.Int* math/rand.Uint* math/rand.Float* math/rand.ExpFloat64 math/rand.NormFloat64
		math/rand.Perm math/rand.Read math/rand.Seed math/rand.Shuffle
		math/rand/v2.Int* math/rand/v2.Uint* math/rand/v2.Float* math/rand/v2.ExpFloat64 math/rand/v2.NormFloat64
		math/rand/v2.N math/rand/v2.Perm math/rand/v2.Shuffle
		github.com/google/uuid.New github.com/google/uuid.NewString github.com/google/uuid.NewRandom
		github.com/google/uuid.NewUUID github.com/google/uuid.NewV*`,
	doesIO: `fmt.Print* fmt.Scan* log.Print* log.Fatal* log.Panic* log.Output log.Logger.Print* log.Logger.Fatal*
		log.Logger.Panic* log.Logger.Output log/slog.Debug* log/slog.Info* log/slog.Warn* log/slog.Error* log/slog.Log
		log/slog.LogAttrs log/slog.Logger.Debug* log/slog.Logger.Info* log/slog.Logger.Warn* log/slog.Logger.Error*
		log/slog.Logger.Log*
		os.Ch* os.Clearenv os.CopyFS os.Create* os.Environ os.Executable os.Exit os.ExpandEnv os.File.* os.FindProcess
		os.Get* os.Hostname os.Lchown os.Link os.LookupEnv os.Lstat os.Mkdir* os.Open* os.Pipe os.Process.* os.Read*
		os.Remove* os.Rename os.Root.* os.Setenv os.StartProcess os.Stat os.Symlink os.TempDir os.Truncate os.Unsetenv
		os.User* os.WriteFile os/exec.Cmd.* os/exec.LookPath os/signal.* os/user.Current os/user.Lookup*
		io/ioutil.ReadDir io/ioutil.ReadFile io/ioutil.Temp* io/ioutil.WriteFile
		path/filepath.Abs path/filepath.EvalSymlinks path/filepath.Glob path/filepath.Walk*
		net.Dial* net.Listen* net.Lookup* net.Resolve* net.Conn.* net.conn.* net.TCPConn.* net.UDPConn.*
		net/http.Get net/http.Head net/http.Post* net/http.Client.* net/http.ListenAndServe* net/http.Serve
		net/http.Server.* net/http.ResponseWriter.Write* net/smtp.SendMail net/smtp.Dial net/smtp.Client.*
		database/sql.Open* database/sql.DB.* database/sql.Conn.* database/sql.Tx.* database/sql.Stmt.*
		database/sql.Row.* database/sql.Rows.*
		go.uber.org/zap.Logger.Debug go.uber.org/zap.Logger.Info go.uber.org/zap.Logger.Warn
		go.uber.org/zap.Logger.Error go.uber.org/zap.Logger.DPanic go.uber.org/zap.Logger.Panic
		go.uber.org/zap.Logger.Fatal go.uber.org/zap.Logger.Log go.uber.org/zap.SugaredLogger.Debug*
		go.uber.org/zap.SugaredLogger.Info* go.uber.org/zap.SugaredLogger.Warn* go.uber.org/zap.SugaredLogger.Error*
		go.uber.org/zap.SugaredLogger.Fatal*`,
	startsGoroutine: `sync.WaitGroup.Go context.AfterFunc`,
})

// A behaviour is what a library function does with memory. Unless it says
// otherwise, it concerns the first argument, or the receiver.
type behaviour int

const (
	mutates       behaviour = iota // writes into it
	mutatesSecond                  // writes into the second
	rearranges                     // writes into it, and returns what is left
	extends                        // appends to it
	merges                         // writes the elements of the second into it
	clones                         // returns a new container of its elements
	concatenates                   // returns a new container of the elements of its elements
	clips                          // returns it with no spare capacity
	grows                          // returns it, or a clone if it is clipped
	views                          // returns it, or an iterator over it
	picks                          // returns an element
	computesInto                   // writes into it, and returns it
)

var behaviours = catalog(map[behaviour]string{
	mutates: `slices.Sort slices.SortFunc slices.SortStableFunc slices.Reverse maps.DeleteFunc
		sort.Sort sort.Stable sort.Slice sort.SliceStable sort.Ints sort.Strings sort.Float64s
		sort.IntSlice.Sort sort.IntSlice.Swap sort.StringSlice.Sort sort.StringSlice.Swap sort.Float64Slice.Sort
		sort.Float64Slice.Swap container/heap.* container/list.List.Init container/list.List.Insert*
		container/list.List.Move* container/list.List.Push* container/list.List.Remove
		bytes.Buffer.Write* bytes.Buffer.Read* bytes.Buffer.Reset bytes.Buffer.Truncate bytes.Buffer.Next
		strings.Builder.Write* strings.Builder.Reset net/url.Values.Add net/url.Values.Del net/url.Values.Set
		net/http.Header.Add net/http.Header.Del net/http.Header.Set
		math/rand.Rand.* math/rand/v2.Rand.* math/rand/v2.PCG.Seed math/rand/v2.PCG.Uint64
		sync.Map.Store sync.Map.Delete sync.Map.Clear sync.Map.Swap sync.Map.LoadOrStore sync.Map.LoadAndDelete
		sync/atomic.Add* sync/atomic.Store* sync/atomic.Swap* sync/atomic.CompareAndSwap* ` +
		methods("sync/atomic", "Bool Int32 Int64 Uint32 Uint64 Pointer Value", "Add And Or Store Swap CompareAndSwap"),
	computesInto: methods("math/big", "Int Rat Float",
		"Abs Add And AndNot Div DivMod Exp GCD Inv Lsh Mod Mul Neg Not Or Quo QuoRem Rem Rsh Set* Sqrt Sub Xor"),
	mutatesSecond: `encoding/json.Unmarshal encoding/json.Decoder.Decode encoding/xml.Unmarshal io.ReadFull`,
	rearranges:    `slices.Delete slices.DeleteFunc slices.Compact slices.CompactFunc slices.Replace`,
	extends:       `slices.Insert slices.AppendSeq`,
	merges:        `maps.Copy maps.Insert`,
	clones: `slices.Clone slices.Repeat slices.Collect slices.Sorted slices.SortedFunc slices.SortedStableFunc
		maps.Clone maps.Collect`,
	concatenates: `slices.Concat`,
	clips:        `slices.Clip`,
	grows:        `slices.Grow`,
	views:        `slices.All slices.Values slices.Backward maps.All maps.Values sort.Reverse`,
	picks:        `slices.MinFunc slices.MaxFunc`,
})

// methods names each of the methods on each of the types.
func methods(pkg, typeNames, methodNames string) string {
	var names []string
	for t := range strings.FieldsSeq(typeNames) {
		for method := range strings.FieldsSeq(methodNames) {
			names = append(names, pkg+"."+t+"."+method)
		}
	}
	return strings.Join(names, " ")
}

// catalog returns a lookup of the kind under which a name is listed.
func catalog[K comparable](lists map[K]string) func(name string) (K, bool) {
	kinds := map[string]K{}
	for kind, list := range lists {
		for name := range strings.FieldsSeq(list) {
			kinds[name] = kind
		}
	}
	return func(name string) (K, bool) {
		kind, ok := kinds[name]
		for end := len(name); !ok && end > 0; end-- {
			kind, ok = kinds[name[:end]+"*"]
		}
		return kind, ok
	}
}
