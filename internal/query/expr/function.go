package expr

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

// ErrUnknownFunction is wrapped by the error for a function that is neither built in nor registered.
var ErrUnknownFunction = errors.New("unknown function")

// Call applies the built-in or registered function of that name, in any case.
func Call(name string, args ...*Expr) *Expr {
	if bad := failed(args...); bad != nil {
		return bad
	}
	lower := strings.ToLower(name)
	f, ok := builtins.Get()[lower]
	if !ok {
		f, ok = laterBuiltins.Get()[lower]
	}
	if custom := registered(lower); custom != nil {
		f, ok = builtin{len(custom.Params), len(custom.Params), custom.apply}, true
	}
	switch {
	case !ok:
		return Errorf("%w %s%s", ErrUnknownFunction, diag.Quote(name), diag.Suggest(lower, FunctionNames()))
	case len(args) < f.least || len(args) > f.most:
		want := strconv.Itoa(f.least)
		if f.most != f.least {
			want += " to " + strconv.Itoa(f.most)
		}
		return Errorf("%s takes %s arguments, not %d", lower, want, len(args))
	}
	return f.apply(Op(lower), args)
}

// Function is a function that an application adds. Its result may always be NULL.
type Function struct {
	Name   string
	Params []model.Type
	Result model.Type
	SQL    map[string]string // by dialect, with {0}, {1} and so on for the arguments
}

var registry struct {
	sync.RWMutex
	functions map[string]*Function
}

// Register adds a function for all later expressions. A name is taken once, so compiled SQL never goes stale.
func Register(f Function) error {
	name := strings.ToLower(f.Name)
	registry.Lock()
	defer registry.Unlock()
	if _, builtIn := builtins.Get()[name]; builtIn || IsAggregateName(name) || registry.functions[name] != nil {
		return fmt.Errorf("the function %s exists already", diag.Quote(f.Name))
	}
	if !IsName(name) {
		return fmt.Errorf("%s is not a name for a function", diag.Quote(f.Name))
	}
	if registry.functions == nil {
		registry.functions = map[string]*Function{}
	}
	registry.functions[name] = &f
	return nil
}

func registered(name string) *Function {
	registry.RLock()
	defer registry.RUnlock()
	return registry.functions[name]
}

func (f *Function) apply(_ Op, args []*Expr) *Expr {
	converted := make([]*Expr, len(args))
	for i, a := range args {
		t := model.Widest(f.Params[i].Kind)
		if kind, bad := commonKind([]*Expr{Column("", t, false, nil), a}); bad != nil || kind != t.Kind {
			return Errorf("argument %d of %s is a %s, not %s", i+1, f.Name, t.Kind, a.Describe())
		}
		converted[i] = As(a, t)
	}
	e := node(OpCustom, f.Result, converted...).nullable(true)
	if e.Err == nil {
		e.Function = f
	}
	return e
}
