package bench

// Studies lists each model's study.
func Studies() []Study {
	return []Study{
		maintenanceStudy(),

		flowcellStudy(),

		parallelStudy(),

		batchingStudy(),

		coolingStudy(),
	}
}
