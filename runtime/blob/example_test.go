package blob_test

import (
	"fmt"
	"log"

	"github.com/djgen/djgen/runtime/blob"
)

// stored stands for the blob attribute of a fetched row.
func stored(v blob.Value) blob.Blob {
	b, err := blob.Encode(v)
	if err != nil {
		log.Fatal(err)
	}
	return b
}

func ExampleDecodeAs() {
	b := stored(blob.Array[float64]{Shape: []int{2, 3}, Data: []float64{1, 4, 2, 5, 3, 6}})

	a, err := blob.DecodeAs[blob.Array[float64]](b)
	fmt.Println(a.Shape, a.At(1, 0), err)

	_, err = blob.DecodeAs[blob.Array[blob.Char]](b)
	fmt.Println(err)
	// Output:
	// [2 3] 4 <nil>
	// blob: wrong type: it holds blob.Array[float64], not blob.Array[blob.Char]
}

func ExampleDecode() {
	v, err := blob.Decode(stored(blob.Dict{{Key: blob.String("rate"), Value: blob.Int(30)}}))
	if err != nil {
		log.Fatal(err)
	}
	switch v := v.(type) {
	case blob.Dict: // from Python
		fmt.Println(v.Get("rate"), v.Get("gain"))
	case blob.Struct: // from MATLAB
		fmt.Println(v.At("rate"), v.At("gain"))
	}
	// Output: 30 <nil>
}

func ExampleEncode() {
	b, err := blob.Encode(blob.NewArray[uint16](512, 512))
	fmt.Printf("%s %v %v\n", b[:5], len(b) < 1000, err)
	// Output: ZL123 true <nil>
}

func ExampleEncodeUncompressed() {
	b, err := blob.EncodeUncompressed(blob.NewArray[uint16](512, 512))
	fmt.Println(len(b), err)
	// Output: 524325 <nil>
}

func ExampleNewArray() {
	a := blob.NewArray[int32](2, 3)
	a.Set(7, 0, 1)
	fmt.Println(a.Data)
	// Output: [0 0 7 0 0 0]
}

func ExampleChars() {
	fmt.Println(blob.Chars("left").Shape)
	// Output: [1 4]
}

func ExampleText() {
	a, err := blob.DecodeAs[blob.Array[blob.Char]](stored(blob.Chars("5 µm")))
	fmt.Println(blob.Text(a), err)
	// Output: 5 µm <nil>
}

func ExampleStruct_At() {
	trials := blob.Struct{
		Shape:  []int{1, 2},
		Fields: []string{"side", "outcome"},
		Data:   []blob.Value{blob.Chars("left"), blob.Chars("hit"), blob.Chars("right"), blob.Chars("miss")},
	}
	if side, ok := trials.At("side", 0, 1).(blob.Array[blob.Char]); ok {
		fmt.Println(blob.Text(side))
	}
	// Output: right
}

func ExampleRecords_Get() {
	spikes := blob.Records{{Name: "unit", Value: blob.Array[int32]{Shape: []int{2}, Data: []int32{7, 9}}}}
	if units, ok := spikes.Get("unit").(blob.Array[int32]); ok {
		fmt.Println(units.Data)
	}
	// Output: [7 9]
}
