# The Snakemake profile of `./run.sh` and `dinword run`. A flag on the command line overrides it.
jobs: 8
rerun-incomplete: true  # redo what a killed run left half done
scheduler: greedy       # the default solves an integer program for each job, which costs more than many jobs do
