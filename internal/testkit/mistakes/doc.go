// Package mistakes owns the test of the catalogue in testdata/mistakes: which stage catches each mistake, and with what message.
package mistakes
