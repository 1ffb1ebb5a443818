// Package static owns tables that need no code to run when a program starts.
//
// Go builds a package-level map in the package's init function, and the linker keeps that, with all
// that it refers to, in every program that imports the package. It drops these tables where nothing reads them.
package static

import "sync"

// Map is a short table by name, which is searched in order.
type Map[V any] []struct {
	Name  string
	Value V
}

// Find returns the value of a name, and whether the table has it.
func (m Map[V]) Find(name string) (v V, ok bool) {
	for i := range m {
		if m[i].Name == name {
			return m[i].Value, true
		}
	}
	return v, false
}

// Get returns the value of a name, or the zero value.
func (m Map[V]) Get(name string) V {
	v, _ := m.Find(name)
	return v
}

// Lazy is a value that takes calls to build. Unlike sync.OnceValue, it takes none to declare.
type Lazy[T any] struct {
	Make func() T

	once  sync.Once
	value T
}

// Get returns the value, which the first call makes.
func (l *Lazy[T]) Get() T {
	l.once.Do(func() { l.value = l.Make() })
	return l.value
}
