package bench

// Studies lists each model's study.
func Studies() []Study {
	return []Study{
		// maintenance

		// flowcell

		// parallel

		// batching

		// cooling
	}
}
