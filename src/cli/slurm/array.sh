# The first job finds the shared ground state. It then submits this script again: as an array of
# the members, and as the job that averages them. Submitted anew, it skips finished members.
set -e
case "${1:-}" in
member) run "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" --member "$SLURM_ARRAY_TASK_ID" ;;
average) "$volkov" average "$folder" ;;
*)
    "${launch[@]}" "$volkov" ground-state "${arguments[@]}"
    array=$(sbatch --parsable --array=0-@LAST@ "$0" member)
    sbatch --dependency="afterany:${array%%;*}" --nodes=1 --ntasks=1 --mem-per-cpu=2G "$0" average
    ;;
esac
