import { type ReactNode, useEffect } from 'react';
import { session } from '../api/client.js';
import { followEvents } from '../api/events.js';
import { loadSession } from '../api/session.js';
import { useLoaded } from '../api/use-loaded.js';
import { NoticeBar } from '../common/notices.js';
import { link, type Route, route } from '../common/route.js';
import { Await, Empty } from '../common/states.js';
import { useStore } from '../common/store.js';
import { EditPage } from '../edit/EditPage.js';
import { JobPage } from '../jobs/JobPage.js';
import { JobsPage } from '../jobs/JobsPage.js';
import { LibraryPage } from '../library/LibraryPage.js';
import { LogoPage } from '../logo/LogoPage.js';
import { TranscodePage } from '../transcode/TranscodePage.js';
import { ViewerPage } from '../viewer/ViewerPage.js';
import { Boundary } from './Boundary.js';
import { DropZone } from './DropZone.js';
import { Header } from './Header.js';
import { SignIn } from './SignIn.js';

function Page({ page, id }: Route): ReactNode {
  if (page === 'library') return <LibraryPage />;
  if (page === 'assets' && id) return <ViewerPage id={id} />;
  if (page === 'edit') return <EditPage />;
  if (page === 'logo') return <LogoPage id={id} />;
  if (page === 'transcode') return <TranscodePage id={id} />;
  if (page === 'jobs') return id ? <JobPage id={id} /> : <JobsPage />;
  return (
    <Empty title="There is no such page">
      <p>
        <a href={link('library')}>Go to the library</a>
      </p>
    </Empty>
  );
}

function Console(): ReactNode {
  const { page, id } = useStore(route);
  useEffect(followEvents, []);
  return (
    <>
      <Header />
      <main>
        <Boundary key={`${page}/${id}`}>
          <Page page={page} id={id} />
        </Boundary>
      </main>
      <DropZone />
      <NoticeBar />
    </>
  );
}

export function App(): ReactNode {
  const first = useLoaded('session', loadSession);
  const access = useStore(session)?.access;
  return (
    <Await loaded={first} what="the console">
      {() => (access === 'none' ? <SignIn /> : <Console />)}
    </Await>
  );
}
