#!/bin/sh
#SBATCH --cpus-per-task=2
#SBATCH --mem=10G
#SBATCH --time=00:30:00
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Works on one proof in rounds: a job array of shards, and then a job that merges
# their proofs and submits the next round. It stops at a proof, at -gap, or after
# ROUNDS rounds. The same command again goes on from where it stopped.
#
#   sbatch rounds.slurm DIR SHARDS ROUNDS TIME COMMAND...
#   sbatch rounds.slurm work 16 10 25m ./sdpcluster kmeans -k 10 points.txt
#
# TIME is each job's -time-limit: leave room under --time to write the proof.
# DIR, which every node must see, gets proof.npz, result.json and the logs.
# Options given to sbatch reach only the first job, so edit the lines above, or
# export SBATCH_PARTITION, SBATCH_TIMELIMIT and the like.
set -eu

# Later jobs are told their step in a first argument.
step=first
case ${1-} in step=shard | step=merge) step=${1#step=} && shift ;; esac

usage() {
	echo "usage: sbatch rounds.slurm DIR SHARDS ROUNDS TIME COMMAND..." >&2
	exit 2
}
[ $# -ge 6 ] || usage
dir=$1 shards=$2 rounds=$3 limit=$4
shift 4
for count in "$shards" "$rounds"; do
	case $count in '' | *[!0-9]* | 0*) usage ;; esac
done
proof=$dir/proof.npz
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"

# Merges the shards' proofs into the main one; the command reads one at a time. A shard that
# died has left its last checkpoint, or nothing; either way its branches stay open for the next round.
merge() {
	for part in "$dir"/shard-*.npz; do
		if [ -e "$part" ]; then set -- "$@" -resume "$part"; fi
	done
	"$@" -method quick -resume "$proof" -proof "$proof" -json -o "$dir/result.json"
	rm -f "$dir"/shard-*.npz
}

case $step in
shard)
	# A task that was requeued goes on from its own checkpoint, which records its share.
	own=$dir/shard-$SLURM_ARRAY_TASK_ID.npz from=$proof
	if [ -e "$own" ]; then from=$own; fi
	echo "Going on from $from."
	exec "$@" -method exact -time-limit "$limit" -resume "$from" -shard "$SLURM_ARRAY_TASK_ID/$shards" \
		-proof "$own" -o /dev/null
	;;
merge)
	merge "$@"
	rounds=$((rounds - 1))
	;;
first)
	mkdir -p "$dir"
	if [ -e "$proof" ]; then
		merge "$@"
	else
		"$@" -method exact -time-limit "$limit" -proof "$proof" -json -o "$dir/result.json"
	fi
	;;
esac

if grep -Eq '"status":"(proved|gap_reached)"' "$dir/result.json"; then
	echo "Finished: see $dir/result.json and $proof."
elif [ "$rounds" -eq 0 ]; then
	echo "Out of rounds: the same command goes on from $proof."
else
	array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$dir/shard-%A_%a.log" \
		"$0" step=shard "$dir" "$shards" "$rounds" "$limit" "$@")
	sbatch --dependency="afterany:${array%%;*}" --output="$dir/merge-%j.log" \
		"$0" step=merge "$dir" "$shards" "$rounds" "$limit" "$@"
fi
