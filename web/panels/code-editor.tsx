// An editor for a module, with the line of a failure lit.
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { javascript } from '@codemirror/lang-javascript';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { Compartment, type Extension } from '@codemirror/state';
import { Decoration, EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { STYLE } from './code-view.tsx';

interface EditorProps {
  /** When it changes, the editor starts afresh, with nothing to undo. */
  readonly name: string;
  readonly text: string;
  readonly onEdit: (text: string) => void;
  readonly onLeave: () => void;
  /** For Ctrl-Enter. */
  readonly onRun: () => void;
  /** A new object lights the line again, and scrolls to it. */
  readonly lit: { readonly line: number } | undefined;
}

const litLine = new Compartment();
const LIT = Decoration.line({ class: 'lit-line', attributes: { 'aria-current': 'step' } });

export function CodeEditor(props: EditorProps): VNode {
  const { name, text, lit } = props;
  const holder = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;
  useLayoutEffect(() => {
    const run = (): boolean => {
      latest.current.onRun();
      return true;
    };
    const extensions: Extension[] = [
      javascript({ typescript: true }),
      STYLE,
      lineNumbers(),
      history(),
      indentOnInput(),
      bracketMatching(),
      highlightSpecialChars(),
      litLine.of([]),
      // Tab is left to move the focus.
      keymap.of([{ key: 'Mod-Enter', run }, ...defaultKeymap, ...historyKeymap]),
      EditorView.domEventHandlers({ blur: () => latest.current.onLeave() }),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Your code', tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && latest.current.onEdit(String(state.doc))),
    ];
    editor.current = new EditorView({ doc: latest.current.text, extensions, parent: holder.current ?? undefined });
    return () => editor.current?.destroy();
  }, [name]);
  useLayoutEffect(() => {
    const view = editor.current;
    if (view && String(view.state.doc) !== text)
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
  }, [text]);
  useLayoutEffect(() => {
    const view = editor.current;
    if (!view) return;
    const { doc } = view.state;
    const from = lit && lit.line >= 1 && lit.line <= doc.lines ? doc.line(lit.line).from : undefined;
    const marks = from === undefined ? [] : EditorView.decorations.of(Decoration.set(LIT.range(from)));
    view.dispatch({ effects: litLine.reconfigure(marks) });
    if (from !== undefined) view.scrollDOM.scrollTop = view.lineBlockAt(from).top - view.scrollDOM.clientHeight / 2;
  }, [lit, name]);
  return <div class="code-view editor" ref={holder} />;
}
