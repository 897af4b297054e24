#!/bin/bash
# One run, which stops at a checkpoint before the time limit and queues itself again:
#   sbatch slurm/run.sbatch INPUT -o DIR
# `volkov slurm` writes such a script with the resources estimated for one input.
#SBATCH --job-name=volkov
#SBATCH --ntasks=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
srun --mpi=pmix volkov run "$@" --resume
status=$?
if [ $status = 75 ]; then scontrol requeue "$SLURM_JOB_ID"; fi
exit $status
