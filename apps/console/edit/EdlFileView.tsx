import { type ReactNode, useRef } from 'react';
import type { Notice } from '#edl';
import { AssetPicker, useAssetChoices } from '../assets/index.js';
import { capitalise, formatCount, Panel, plural } from '../common/index.js';
import { changeDraft, type EdlFile } from './draft.js';
import type { Edit } from './edit.js';

const MOST_NOTICES = 200;
const MOST_CHOICES = 100;

interface LineNotice extends Notice {
  kind: 'fault' | 'warning';
}

function Reels({ file, edit }: { file: EdlFile; edit: Edit }): ReactNode {
  const library = useAssetChoices(undefined, MOST_CHOICES);
  const unbound = [...edit.reels.values()].filter((asset) => !asset).length;
  const choose = (name: string, id = ''): void =>
    changeDraft({ file: { ...file, reels: { ...file.reels, [name]: id } } });
  return (
    <Panel title="Reels" aside={unbound > 0 && <span className="fault">{formatCount(unbound)} not bound</span>}>
      {library.searchBox}
      {[...edit.reels].map(([name, asset]) => (
        <div key={name} className="field reel">
          <span className={asset ? 'mono clipped' : 'mono clipped fault'} title={name}>
            {name}
          </span>
          <AssetPicker
            label={`Asset for reel ${name}`}
            none="Not bound"
            choices={library.items}
            chosen={asset}
            onChoose={(chosen) => choose(name, chosen?.id)}
          />
        </div>
      ))}
    </Panel>
  );
}

function Notices({ notices, goTo }: { notices: LineNotice[]; goTo(line: number): void }): ReactNode {
  const faults = notices.filter(({ kind }) => kind === 'fault').length;
  const counts = `${plural(faults, 'fault')}, ${plural(notices.length - faults, 'warning')}`;
  return (
    <Panel title="Check" aside={<span className="dim">{counts}</span>}>
      <ul className="picks">
        {notices.slice(0, MOST_NOTICES).map(({ kind, line, message }, n) => (
          <li key={n}>
            <button type="button" className="wraps" onClick={() => goTo(line)}>
              <span className={`line ${kind}`}>
                {kind === 'fault' ? '✕' : '▲'} {line ? `Line ${line}` : 'List'}
              </span>
              <span>{capitalise(message)}</span>
            </button>
          </li>
        ))}
      </ul>
      {!notices.length && <p className="dim">The list reads cleanly.</p>}
    </Panel>
  );
}

interface Props {
  file: EdlFile;
  edit: Edit;
  planFaults: Notice[];
}

/** A list's text, which can be mended in place, over its faults and its reels. */
export function EdlFileView({ file, edit, planFaults }: Props): ReactNode {
  const box = useRef<HTMLTextAreaElement>(null);
  const lines = file.text.split('\n');
  const marked = (notices: Notice[], kind: LineNotice['kind']): LineNotice[] =>
    notices.map((notice) => ({ ...notice, kind })).sort((a, b) => a.line - b.line);
  const notices = [
    ...marked([...edit.timeline.faults, ...planFaults], 'fault'),
    ...marked(edit.timeline.warnings, 'warning'),
  ];
  const goTo = (line: number): void => {
    const start = lines.slice(0, Math.max(0, line - 1)).reduce((sum, text) => sum + text.length + 1, 0);
    box.current?.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    box.current?.focus({ preventScroll: true });
    document.querySelector(`.listing [data-line="${line}"]`)?.scrollIntoView({ block: 'center' });
  };
  const widest = lines.reduce((most, text) => Math.max(most, text.length), 0);
  return (
    <>
      <div className="listing">
        <pre aria-hidden>{lines.map((_, n) => n + 1).join('\n')}</pre>
        <textarea
          ref={box}
          aria-label="EDL"
          wrap="off"
          spellCheck={false}
          rows={lines.length}
          cols={widest + 1}
          value={file.text}
          onChange={(event) => changeDraft({ file: { ...file, text: event.target.value } })}
        />
        {notices
          .slice(0, MOST_NOTICES)
          .filter(({ line }) => line)
          .map(({ kind, line }, n) => (
            <i key={n} className={kind} data-line={line} style={{ top: `${line - 1}lh` }} />
          ))}
      </div>
      <div className="pair">
        <Notices notices={notices} goTo={goTo} />
        <Reels file={file} edit={edit} />
      </div>
    </>
  );
}
