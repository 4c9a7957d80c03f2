import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { writeCmx } from '#edl';
import { formatFrameRate } from '#timecode';
import { UploadList } from '../assets/index.js';
import { attempt, Await, Empty, Entry, FileButton, link, useStore } from '../common/index.js';
import { Player, Screen, Transport } from '../player/index.js';
import { ClipTable } from './ClipTable.js';
import { ConformBar } from './ConformBar.js';
import { changeDraft, type Draft, draft, draftKept, openEdlFile } from './draft.js';
import type { ConformOptions, Edit } from './edit.js';
import { EdlFileView } from './EdlFileView.js';
import { ProgrammeMaterial } from './programme.js';
import { TimelineView } from './TimelineView.js';
import { useEdit, usePlan } from './use-edit.js';

function exportCmx({ name, edl }: Edit): void {
  const href = URL.createObjectURL(new Blob([writeCmx(edl)], { type: 'text/plain' }));
  const anchor = document.createElement('a');
  anchor.href = href;
  anchor.download = name.replace(/(\.[^.]*)?$/, '.edl');
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(href));
}

function Editor({ current, edit }: { current: Draft; edit: Edit }): ReactNode {
  const { clips, file } = current;
  const [options, setOptions] = useState<ConformOptions>({});
  const planning = usePlan(edit, options);
  const last = useRef<Player>(undefined);
  const player = useMemo(() => new Player(new ProgrammeMaterial(edit), last.current?.frame), [edit]);
  useEffect(() => {
    last.current = player;
  }, [player]);
  return (
    <>
      <div className="editor">
        <div className="list">
          {file ? <EdlFileView file={file} edit={edit} planFaults={planning.faults} /> : <ClipTable clips={clips} />}
        </div>
        <div className="monitor">
          <Screen player={player} />
          <Transport player={player} />
        </div>
      </div>
      <TimelineView edit={edit} plan={planning.plan} player={player} />
      <ConformBar edit={edit} planning={planning} options={options} onOptions={setOptions} />
    </>
  );
}

export function EditPage(): ReactNode {
  const current = useStore(draft);
  const kept = useStore(draftKept);
  const { title, clips, file } = current;
  const loaded = useEdit(current);
  const isBlank = !file && !clips.length;
  const edit = isBlank ? undefined : loaded.data;
  const clear = (): unknown => confirm('Remove every clip from the edit?') && changeDraft({ clips: [] });
  return (
    <>
      <div className="bar">
        <h1>Edit</h1>
        {file ? (
          <b className="clipped">{file.name}</b>
        ) : (
          <Entry
            aria-label="Title"
            maxLength={70}
            value={title}
            onCommit={(text) => text && changeDraft({ title: text })}
          />
        )}
        <span className="dim grows">{edit && `${formatFrameRate(edit.edl.rate)} frames a second`}</span>
        {!kept && <span className="warning">▲ The browser is not saving this edit</span>}
        <FileButton label="Open an EDL…" onFiles={([chosen]) => attempt(() => openEdlFile(chosen))} />
        <button
          type="button"
          disabled={!edit || loaded.isPlaceholderData || edit.edl.faults.length > 0}
          onClick={() => edit && exportCmx(edit)}
        >
          Export CMX 3600
        </button>
        {file ? (
          <button type="button" onClick={() => changeDraft({ file: undefined })}>
            Close the EDL
          </button>
        ) : (
          <button type="button" disabled={isBlank} onClick={clear}>
            Clear
          </button>
        )}
      </div>
      <UploadList />
      {isBlank ? (
        <Empty title="The edit is empty">
          <p>
            Open a clip in the <a href={link('library')}>library</a>, mark it with <kbd>I</kbd> and <kbd>O</kbd>, and
            add it with <kbd>E</kbd>.
          </p>
          <p>Or drop a CMX 3600 or OpenTimelineIO list here.</p>
        </Empty>
      ) : (
        <Await loaded={loaded} what="the edit">
          {(value) => <Editor current={current} edit={value} />}
        </Await>
      )}
    </>
  );
}
