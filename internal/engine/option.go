package engine

// Option is the underlying type of the public options.
type Option func(*Options)

// Configure applies options.
func Configure[O ~func(*Options)](o Options, options []O) Options {
	for _, set := range options {
		if set != nil {
			set(&o)
		}
	}
	return o
}
