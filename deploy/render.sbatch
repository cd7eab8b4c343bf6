#!/usr/bin/env bash
# Renders a recording as a Slurm job array, one shard a task. Both paths have to be on shared storage.
#
#   sbatch --array=0-15 render.sbatch scene.glr frames 16 film.mp4
#
# With a film's name, one more job joins the frames when all tasks have ended. It needs ffmpeg.
# The number of shards is given again, so that single tasks can be submitted anew: --array=3,9.
# Each task starts a server of its own, unless GLRELAY_SERVER names one.
#SBATCH --job-name=glrelay
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
if (($# != 3 && $# != 4)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
  echo "usage: sbatch --array=0-LAST render.sbatch RECORDING FOLDER SHARDS [FILM]" >&2
  exit 2
fi

# That job also renders whatever a task has left out. The first task submits it, and again if it is run anew.
if (($# == 4 && SLURM_ARRAY_TASK_ID == ${SLURM_ARRAY_TASK_MIN:?})); then
  printf '#!/usr/bin/env bash\nexec glrelay render --out %q --video %q -- %q\n' "$2" "$4" "$1" |
    sbatch --job-name="glrelay-film-$SLURM_ARRAY_JOB_ID" --dependency="afterany:$SLURM_ARRAY_JOB_ID,singleton" \
      --partition="$SLURM_JOB_PARTITION" ${SLURM_JOB_ACCOUNT:+--account="$SLURM_JOB_ACCOUNT"} || exit
fi

LP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1} glrelay render --out "$2" --shard "$SLURM_ARRAY_TASK_ID/$3" -- "$1"
status=$?

# Slurm itself requeues a task whose node fails or that is preempted. This is for one whose render, or whose
# server, was killed. A rerun skips the frames that are done. It would not mend a wrong flag, or a recording that
# was cut short.
if ((status != 0 && status != 2 && status != 3 && ${SLURM_RESTART_COUNT:-0} < 3)); then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
