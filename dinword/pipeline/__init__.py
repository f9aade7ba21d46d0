"""What the Snakefile and the stage scripts share: paths, the plan of a run, and the frame of a job."""
