#include "campaign/rounds.h"

#include "base/jobs.h"
#include "base/log.h"
#include "base/memory.h"
#include "campaign/fingerprint.h"
#include "cluster/backlog.h"

#define ACTIVITY "running trials"

typedef struct {
    const iw_campaign *campaign;
    iw_checkpoint *checkpoint;
    iw_trial_runner *runner;
    iw_backlog backlog;
    iw_score *score;
    uint64_t *done_counts; /* of each rank, in this round */
    size_t logged_count;
} rounds;

static void run_job(void *context, uint64_t job, size_t thread)
{
    rounds *self = context;
    uint64_t place = iw_rank() + job * iw_rank_count();
    if (thread == 0) {
        uint64_t left = iw_backlog_size(&self->backlog) - place;
        iw_log_progress(ACTIVITY, 1.0 - (double)left / (double)self->backlog.end);
    }
    iw_trial_runner_run(self->runner, iw_backlog_at(&self->backlog, place), thread);
}

static bool round_is_over(void *context)
{
    return iw_checkpoint_is_due(((const rounds *)context)->checkpoint);
}

static void hand_over(void *context, iw_transfer *transfer)
{
    rounds *self = context;
    size_t rank = iw_rank();
    IW_TRANSFER(transfer, rank);
    IW_TRANSFER(transfer, self->done_counts[rank % iw_rank_count()]);
    iw_score *part = iw_score_new(self->score->site_count);
    if (!transfer->loading) {
        iw_trial_runner_collect(self->runner, part);
    }
    iw_score_transfer(part, transfer);
    if (transfer->loading) {
        iw_score_merge(self->score, part);
    }
    iw_score_destroy(part);
}

static void transfer_progress(void *context, iw_transfer *transfer)
{
    rounds *self = context;
    iw_backlog_transfer(&self->backlog, transfer);
    iw_score_transfer(self->score, transfer);
}

static void log_misleading(rounds *self)
{
    for (; self->logged_count < self->score->misleading_trial_count; self->logged_count++) {
        iw_log(IW_LOG_WARNING, "%s", self->score->misleading_trials[self->logged_count].text);
    }
}

/* Also the first meeting, with nothing done: so a rank that cannot work is known before the others start. */
static bool take_stock(rounds *self, iw_error *error)
{
    if (!iw_ranks_gather(self->checkpoint->checksum, hand_over, self, error)) {
        return false;
    }
    if (iw_rank_leads()) {
        iw_trial_runner_collect(self->runner, self->score);
        iw_backlog_strike(&self->backlog, self->done_counts, iw_rank_count());
        log_misleading(self);
    }
    return iw_checkpoint_save(self->checkpoint, error) &&
           iw_ranks_broadcast(iw_backlog_transfer, &self->backlog, error);
}

static bool run_all(rounds *self, iw_error *error)
{
    iw_fingerprint_campaign(self->checkpoint, self->campaign);
    bool going = iw_checkpoint_open(self->checkpoint, transfer_progress, self, error) &&
                 iw_checkpoint_restore(self->checkpoint, error);
    uint64_t done = self->backlog.end - iw_backlog_size(&self->backlog);
    if (going && done > 0) {
        iw_log(IW_LOG_NOTE, "%s: resuming after %zu of %zu nights", self->checkpoint->path, (size_t)done,
               (size_t)self->backlog.end);
    }
    while (going && (going = take_stock(self, error)) && iw_backlog_size(&self->backlog) > 0) {
        uint64_t own = (iw_backlog_size(&self->backlog) + iw_rank_count() - 1 - iw_rank()) / iw_rank_count();
        self->done_counts[iw_rank()] =
            iw_jobs_run(&(iw_jobs){own, self->campaign->threads, run_job, self, round_is_over});
    }
    iw_log_progress(ACTIVITY, 1.0);
    return going;
}

bool iw_rounds_run(const iw_campaign *campaign, iw_checkpoint *checkpoint, iw_score *score, iw_error *error)
{
    rounds self = {.campaign = campaign,
                   .checkpoint = checkpoint,
                   .runner = iw_trial_runner_new(campaign, error),
                   .backlog = {.end = campaign->trials + campaign->quiet_nights},
                   .score = score,
                   .done_counts = iw_allocate(iw_rank_count(), sizeof(uint64_t))};
    bool done = self.runner != NULL && run_all(&self, error);
    iw_score_settle(score);
    iw_trial_runner_destroy(self.runner);
    free(self.backlog.left_behind);
    free(self.done_counts);
    return done;
}
