import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { Redirect, Route, Switch, useLocation } from 'wouter';
import { followEvents, loadSession, session } from '../api/index.js';
import { Await, Empty, link, NoticeBar, useStore } from '../common/index.js';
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

function Pages(): ReactNode {
  return (
    <Switch>
      <Route path="/">
        <Redirect to="/library" replace />
      </Route>
      <Route path="/library" component={LibraryPage} />
      <Route path="/assets/:id">{({ id }) => <ViewerPage id={id} />}</Route>
      <Route path="/edit" component={EditPage} />
      <Route path="/logo/:id?">{({ id }) => <LogoPage id={id} />}</Route>
      <Route path="/transcode/:id?">{({ id }) => <TranscodePage id={id} />}</Route>
      <Route path="/jobs" component={JobsPage} />
      <Route path="/jobs/:id">{({ id }) => <JobPage id={id} />}</Route>
      <Route>
        <Empty title="There is no such page">
          <p>
            <a href={link('library')}>Go to the library</a>
          </p>
        </Empty>
      </Route>
    </Switch>
  );
}

function Console(): ReactNode {
  const [path] = useLocation();
  useEffect(followEvents, []);
  return (
    <>
      <Header />
      <main>
        <Boundary key={path}>
          <Pages />
        </Boundary>
      </main>
      <DropZone />
      <NoticeBar />
    </>
  );
}

export function App(): ReactNode {
  const first = useQuery({ queryKey: ['session'], queryFn: loadSession });
  const access = useStore(session)?.access;
  return (
    <Await loaded={first} what="the console">
      {() => (access === 'none' ? <SignIn /> : <Console />)}
    </Await>
  );
}
