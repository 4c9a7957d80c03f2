import { type ReactNode, useState } from 'react';
import { isActive, type Job, timeTaken, useLivePage } from '../api/index.js';
import {
  Await,
  capitalise,
  Choice,
  Empty,
  formatInstant,
  formatShare,
  link,
  PAGE_SIZE,
  Pager,
  plural,
  Table,
  useRowKeys,
} from '../common/index.js';
import { totalOf, TREATMENTS } from '../report/treatments.js';
import { describeProgress, JobActions, JobStatus, Segments } from './job-parts.js';

const STATUSES = {
  '': 'Any status',
  queued: 'Queued',
  running: 'Running',
  completed: 'Completed',
  failed: 'Failed',
  cancelled: 'Cancelled',
};

function Outcome({ job }: { job: Job }): ReactNode {
  if (isActive(job)) {
    return (
      <div className="outcome">
        <Segments job={job} />
        <span className="dim">{describeProgress(job)}</span>
      </div>
    );
  }
  if (job.error) return <span className="fault">{capitalise(job.error)}</span>;
  const counts = job.report?.macroblocks;
  if (!counts) return null;
  const most = TREATMENTS.reduce((best, treatment) => (counts[treatment] > counts[best] ? treatment : best));
  return (
    <div className="outcome">
      <div className="progress">
        {TREATMENTS.map((name) => (
          <i key={name} className={name} style={{ flexGrow: counts[name] }} />
        ))}
      </div>
      <span className="dim">
        {formatShare(counts[most], totalOf(counts))} {most}
      </span>
    </div>
  );
}

function JobRow({ job }: { job: Job }): ReactNode {
  return (
    <tr>
      <td className="name">
        <a className="row-link" href={link('jobs', job.id)} title={job.name}>
          {job.name}
        </a>
      </td>
      <td>{capitalise(job.type)}</td>
      <td>
        <JobStatus job={job} />
      </td>
      <td className="wraps result">
        <Outcome job={job} />
      </td>
      <td className="figure dim">{formatInstant(job.createdAt)}</td>
      <td className="figure">{timeTaken(job)}</td>
      <td className="tools">
        <JobActions job={job} />
      </td>
    </tr>
  );
}

function JobTable({ jobs }: { jobs: Job[] }): ReactNode {
  const figures = ['Submitted', 'Took'];
  return (
    <Table label="Jobs" titles={['Output', 'Job', 'Status', 'Progress and result', ...figures, '']} figures={figures}>
      {jobs.map((job) => (
        <JobRow key={job.id} job={job} />
      ))}
    </Table>
  );
}

export function JobsPage(): ReactNode {
  const [query, setQuery] = useState({ status: '' as keyof typeof STATUSES, offset: 0 });
  const page = useLivePage('job', { ...query, limit: PAGE_SIZE });
  useRowKeys();
  const nothing =
    query.status || query.offset ? (
      <Empty title="No such jobs" />
    ) : (
      <Empty title="No jobs yet">
        <p>
          Conform an <a href={link('edit')}>edit</a>, insert a <a href={link('logo')}>logo</a>, or{' '}
          <a href={link('transcode')}>transcode</a> a clip.
        </p>
      </Empty>
    );
  return (
    <>
      <div className="bar">
        <h1>Jobs</h1>
        <Choice
          label="Status"
          value={query.status}
          options={STATUSES}
          onChange={(status) => setQuery({ status, offset: 0 })}
        />
        <span className="dim">{page.data && plural(page.data.total, 'job')}</span>
      </div>
      <Await loaded={page} what="the jobs">
        {({ items }) => (items.length ? <JobTable jobs={items} /> : nothing)}
      </Await>
      <Pager offset={query.offset} total={page.data?.total} onChange={(offset) => setQuery({ ...query, offset })} />
    </>
  );
}
