import type { ReactNode } from 'react';
import { Action, isActive, type Job, jobUrl, send } from '../api/index.js';
import { DownloadLink } from '../assets/index.js';
import { capitalise, formatSeconds, Icon, navigate, Progress } from '../common/index.js';

const SEGMENT_STATES: Record<string, string> = { d: 'done', r: 'running', w: 'waiting' };
/** More segments than this are drawn without gaps between them. */
const MOST_SPACED = 80;

export function JobStatus({ job }: { job: Job }): ReactNode {
  return <span className={`status ${job.status}`}>{capitalise(job.status)}</span>;
}

/** A cell for each segment; a plain bar for a job that runs in one piece. */
export function Segments({ job }: { job: Job }): ReactNode {
  const { segments, progress } = job;
  if (segments.length < 2) return <Progress share={progress} label="Progress" />;
  const runs = segments.length > MOST_SPACED ? (segments.match(/(.)\1*/g) as string[]) : [...segments];
  return (
    <div
      className={segments.length > MOST_SPACED ? 'progress' : 'progress spaced'}
      role="progressbar"
      aria-label="Segments"
      aria-valuenow={Math.round(progress * 100)}
    >
      {runs.map((run, n) => (
        <i key={n} className={SEGMENT_STATES[run[0]]} style={{ flexGrow: run.length }} />
      ))}
    </div>
  );
}

export function describeProgress({ status, progress, remainingSeconds }: Job): string {
  if (status === 'queued') return 'Waiting for a worker';
  const done = `${Math.floor(progress * 100)}%`;
  return remainingSeconds === null ? done : `${done}, ${formatSeconds(remainingSeconds)} left`;
}

export function JobActions({ job }: { job: Job }): ReactNode {
  const { id, name, status, outputAssetId } = job;
  const forget = async (): Promise<void> => {
    if (!confirm(`Remove the job for ${name}, and its report? Its output stays in the library.`)) return;
    await send('DELETE', jobUrl(id));
    navigate('jobs');
  };
  return (
    <div className="row tight end">
      {isActive(job) && <Action run={() => send('POST', jobUrl(id, 'cancel'))}>Cancel</Action>}
      {(status === 'failed' || status === 'cancelled') && (
        <Action run={() => send('POST', jobUrl(id, 'retry'))}>Retry</Action>
      )}
      {outputAssetId && <DownloadLink id={outputAssetId} name={name} />}
      {!isActive(job) && (
        <Action className="tool" aria-label={`Remove ${name}`} title="Remove" run={forget}>
          <Icon name="remove" />
        </Action>
      )}
    </div>
  );
}
