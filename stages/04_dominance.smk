def dominance_files():
    for decode in filter(plan.has_dominance, plan.decodes):
        yield from (decode.directory / f"dominance.{k + 1}.h5" for k in range(plan.shards(decode.data_dir)))


rule dominance:
    input:
        stage_target("dominance", ["dominance_shard"], dominance_files),


rule dominance_shard:
    input:
        SEGMENTS_AND_BANK,
    output:
        DECODE + "/dominance.{shard}.h5",
        DECODE + "/dominance.{shard}.json",
    log:
        DECODE + "/log/dominance.{shard}.log",
    params:
        paths=shard_paths,
        shard=lambda w: f"{w.shard}/{shards(w)}",
        flags=flags("dominance"),
        source=source("dominance"),
    threads: lambda w: plan.workers("dominance", set_dir(w))
    resources:
        mem_mb=lambda w, threads: 500 + 500 * threads,
        runtime=minutes("dominance"),
    shell:
        "{RUN[dominance]} --log {log:q} --workers {threads} --shard {params.shard} {params.paths} {params.flags} {ALLOW}"
