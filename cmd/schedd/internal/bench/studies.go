package bench

// Studies lists each model's study.
func Studies() []Study {
	return []Study{
		maintenanceStudy(),

		// flowcell

		parallelStudy(),

		batchingStudy(),

		coolingStudy(),
	}
}
