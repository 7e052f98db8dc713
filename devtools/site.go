package devtools

import (
	"path"
	"reflect"
	"runtime"
	"strconv"
	"strings"

	"github.com/pawl/pawl/mvu"
)

// site is the stack of a dispatch, which becomes text only when it is read.
type site struct {
	stack [32]uintptr
	text  string // in a file
}

func callSite() *site {
	s := new(site)
	runtime.Callers(3, s.stack[:])
	return s
}

// coreDir tells the core's frames. Their names would not, for a closure that is
// inlined takes the name of its caller.
var coreDir = func() string {
	fn := runtime.FuncForPC(reflect.ValueOf(mvu.NewProvider).Pointer())
	file, _ := fn.FileLine(fn.Entry())
	return path.Dir(file)
}()

// String returns the place that called into the core. Going outwards, the stack
// is middleware, then the core, then that place.
func (s *site) String() string {
	if s == nil {
		return ""
	}
	if s.text != "" {
		return s.text
	}
	frames, entered := runtime.CallersFrames(s.stack[:]), false
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		switch {
		case path.Dir(f.File) == coreDir:
			entered = true
		case !entered:
		case f.File == "" || strings.HasPrefix(f.Function, "runtime."):
			return ""
		case !strings.HasSuffix(f.Function, "devtools.(*Recorder).WrapEffect"):
			return f.File + ":" + strconv.Itoa(f.Line)
		default: // an effect of the core's own, such as After
			return ""
		}
	}
	return ""
}
