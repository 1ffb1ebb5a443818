package main

func Example() {
	main()
	// Output:
	// Sessions of mice at 20 °C or more:
	//   subject 1, session 2: 21 °C on rig east
	//   subject 2, session 1: 22.5 °C on rig NULL
	// Performance:
	//   subject 1: 3 of 4 correct, mean reaction time 0.3
	//   subject 2: 1 of 2 correct, mean reaction time 0.4
	//   subject 3: 0 of 0 correct, mean reaction time NULL
	// Sessions with trials faster than 0.3 s:
	//   subject 1, session 2: 2
	//   subject 2, session 1: 1
	// Computed 3 fits.
	// The best fit of each mouse's session:
	//   subject 1, session 1: threshold 0.5625, from auto/v1
	//   subject 1, session 2: threshold 0.31, from curated/v1
	//   subject 2, session 1: threshold 0.75, from auto/v1
}
