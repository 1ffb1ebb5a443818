// Package gen holds the package that djgen generates for the benchmarks.
package gen

//go:generate go -C ../.. tool djgen generate --config bench/djgen.yaml
