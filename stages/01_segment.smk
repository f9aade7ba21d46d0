rule segment:
    input:
        stage_target("segment", ["segment_set"], lambda: [f"exp/{c}/segments/{s}/segments" for c, s in plan.sets]),


rule segment_set:
    input:
        demo_if_needed,
    output:
        "exp/{corpus}/segments/{set}/segments",
        "exp/{corpus}/segments/{set}/summary.json",
    log:
        "exp/{corpus}/segments/{set}/log/segment.log",
    params:
        paths=paths(set_dir, lambda w: f"exp/{w.corpus}/segments/{w.set}"),
        flags=flags("segment"),
        audio=lambda w: plan.audio(set_dir(w)),
        source=source("segment"),
    priority: 2  # it checks the data dir, and faults should show before any long work
    threads: lambda w: plan.workers("segment", set_dir(w))
    resources:
        mem_mb=lambda w, threads: 500 + 300 * threads,
        runtime=minutes("segment"),
    shell:
        "{RUN[segment]} --log {log:q} --workers {threads} {params.paths} {params.flags} {ALLOW}"
