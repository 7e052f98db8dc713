package bench

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pawl/pawl/middleware/persist"
	"github.com/pawl/pawl/middleware/persist/memory"
	"github.com/pawl/pawl/middleware/persist/sqlite"
	"github.com/pawl/pawl/mvu"
	"github.com/pawl/pawl/mvu/immutable"
)

type postings struct {
	Count int
	Last  string
}

type posting struct {
	mvu.Cmd[postings]
	Memo string
}

// postingMemo makes a posting 100 bytes of JSON.
var postingMemo = strings.Repeat("x", 100-len(`{"Memo":""}`))

func failOn(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func openPostings(b *testing.B, path string) (*mvu.Provider, *mvu.Store[postings], *sqlite.DB) {
	db, err := sqlite.Open(path)
	failOn(b, err)
	p := mvu.NewProvider(mvu.Use(persist.New(db)), mvu.OnError(func(err error) { b.Error(err) }))
	store, err := mvu.NewStore(p, "postings", postings{}, mvu.On(func(s postings, c posting) postings {
		return postings{s.Count + 1, c.Memo}
	}))
	failOn(b, err)
	return p, store, db
}

// shareWrites calls write n times in all, from several goroutines.
func shareWrites(b *testing.B, writers, n int, write func() error) {
	var taken atomic.Int64
	var all sync.WaitGroup
	for range writers {
		all.Go(func() {
			for taken.Add(1) <= int64(n) {
				if err := write(); err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	all.Wait()
}

// rawJournal is the least that SQLite can do for durable records: a table of two
// columns, and a goroutine that commits whatever has gathered, with no timer.
type rawJournal struct {
	db      *sql.DB
	insert  *sql.Stmt
	waiting chan chan error
	record  []byte
}

func openRawJournal(b *testing.B) *rawJournal {
	path := filepath.ToSlash(filepath.Join(b.TempDir(), "raw.db"))
	db, err := sql.Open("sqlite", path+"?_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=fullfsync(ON)")
	failOn(b, err)
	b.Cleanup(func() { failOn(b, db.Close()) })
	db.SetMaxOpenConns(1)
	_, err = db.Exec("CREATE TABLE records (seq INTEGER PRIMARY KEY, data BLOB)")
	failOn(b, err)
	insert, err := db.Prepare("INSERT INTO records (data) VALUES (?)")
	failOn(b, err)
	return &rawJournal{db, insert, make(chan chan error, 64), []byte(`{"Memo":"` + postingMemo + `"}`)}
}

func (j *rawJournal) writeAlone() error {
	_, err := j.insert.Exec(j.record)
	return err
}

func (j *rawJournal) writeGrouped() error {
	done := make(chan error, 1)
	j.waiting <- done
	return <-done
}

func (j *rawJournal) serve() {
	for first := range j.waiting {
		batch := []chan error{first}
		for len(j.waiting) > 0 {
			batch = append(batch, <-j.waiting)
		}
		err := j.commit(len(batch))
		for _, done := range batch {
			done <- err
		}
	}
}

func (j *rawJournal) commit(rows int) error {
	tx, err := j.db.Begin()
	if err != nil {
		return err
	}
	insert := tx.Stmt(j.insert)
	for range rows {
		if _, err := insert.Exec(j.record); err != nil {
			return err
		}
	}
	return tx.Commit()
}

// BenchmarkDurableWrites commits 100-byte commands with the default options, beside
// raw SQLite. They take turns, so that both meet the same disk; ns/op is Pawl's alone.
// The targets are 80% of the raw rate for one writer, and 70% for 64.
func BenchmarkDurableWrites(b *testing.B) {
	for _, writers := range []int{1, 64} {
		b.Run(fmt.Sprintf("writers=%d", writers), func(b *testing.B) {
			j := openRawJournal(b)
			raw := j.writeAlone
			if writers > 1 {
				raw = j.writeGrouped
				go j.serve()
				defer close(j.waiting)
			}
			p, store, _ := openPostings(b, filepath.Join(b.TempDir(), "app.db"))
			var rawTime time.Duration
			b.ResetTimer()
			for left := b.N; left > 0; {
				n := min(left, 250*writers)
				b.StopTimer()
				start := time.Now()
				shareWrites(b, writers, n, raw)
				rawTime += time.Since(start)
				b.StartTimer()
				shareWrites(b, writers, n, func() error { return mvu.Dispatch(store, posting{Memo: postingMemo}) })
				left -= n
			}
			b.StopTimer()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "pawl-commands/s")
			b.ReportMetric(float64(b.N)/rawTime.Seconds(), "raw-records/s")
			b.ReportMetric(100*rawTime.Seconds()/b.Elapsed().Seconds(), "%-of-raw")

			failOn(b, p.Close())
			var rows int
			failOn(b, j.db.QueryRow("SELECT count(*) FROM records").Scan(&rows))
			if n := store.State().Count; n != b.N || rows != b.N {
				b.Fatalf("%d commands and %d raw rows, want %d", n, rows, b.N)
			}
		})
	}
}

// BenchmarkReopen opens a store of one size after a short and a long life, both
// after a clean Close and with the tail that a crash leaves. The target is for the
// long life to take at most twice as long.
func BenchmarkReopen(b *testing.B) {
	const tail = 500
	short := map[string]float64{}
	for _, commands := range []int{10_000, 1_000_000} {
		dir := b.TempDir()
		var build sync.Once // only if one of its benchmarks is selected
		for _, ending := range []string{"closed", "crashed"} {
			b.Run(fmt.Sprintf("commands=%d/%s", commands, ending), func(b *testing.B) {
				build.Do(func() {
					for _, n := range []int{commands - tail, tail} {
						p, store, db := openPostings(b, filepath.Join(dir, "closed"))
						shareWrites(b, 64, n, func() error { return mvu.Dispatch(store, posting{Memo: postingMemo}) })
						if n == tail {
							failOn(b, db.Backup(b.Context(), filepath.Join(dir, "crashed")))
						}
						failOn(b, p.Close())
					}
				})
				image, err := os.ReadFile(filepath.Join(dir, ending))
				failOn(b, err)
				path := filepath.Join(b.TempDir(), "app.db")
				restore := func() {
					f, err := os.Create(path)
					failOn(b, err)
					_, err = f.Write(image)
					failOn(b, err)
					failOn(b, f.Sync())
					failOn(b, f.Close())
				}
				restore()
				for b.Loop() {
					p, store, _ := openPostings(b, path)
					b.StopTimer()
					if n := store.State().Count; n != commands {
						b.Fatalf("restored %d commands, want %d", n, commands)
					}
					if failOn(b, p.Close()); ending == "crashed" {
						restore()
					}
					b.StartTimer()
				}
				each := b.Elapsed().Seconds() / float64(b.N)
				if commands == 10_000 {
					short[ending] = each
				} else if short[ending] > 0 {
					b.ReportMetric(each/short[ending], "x-short-life")
				}
			})
		}
	}
}

type priceList struct {
	Prices immutable.Map[string, float64]
}

type setPrice struct {
	mvu.Cmd[priceList]
	Item  string
	Price float64
}

// BenchmarkJournaledDispatch leaves out the disk, to show that the checks on each
// new state do not grow with it as a walk of the whole state would.
func BenchmarkJournaledDispatch(b *testing.B) {
	for _, size := range []int{100, 100_000} {
		b.Run(fmt.Sprintf("entries=%d", size), func(b *testing.B) {
			prices := map[string]float64{}
			for i := range size {
				prices[strconv.Itoa(i)] = 1
			}
			db := memory.New()
			p := mvu.NewProvider(mvu.Use(persist.New(db, persist.KeepHistory(0, 0))))
			defer p.Close()
			store, err := mvu.NewStore(p, "prices", priceList{immutable.MapOf(prices)}, mvu.On(func(s priceList, c setPrice) priceList {
				return priceList{s.Prices.Set(c.Item, c.Price)}
			}))
			failOn(b, err)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				failOn(b, mvu.Dispatch(store, setPrice{Item: strconv.Itoa(i * 7919 % size), Price: float64(i)}))
			}
		})
	}
}
