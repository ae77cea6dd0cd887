// Source text that cannot be edited, with one function marked and one line lit.
import '../styles/kernel.css';
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { c } from '@codemirror/legacy-modes/mode/clike';
import { typescript } from '@codemirror/legacy-modes/mode/javascript';
import { Compartment, EditorState, type Extension } from '@codemirror/state';
import { Decoration, EditorView, highlightSpecialChars, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Listing } from '../../src/inspect/listing.ts';

const LANGUAGES: Readonly<Record<Listing['language'], Extension>> = {
  typescript: [StreamLanguage.define(typescript), lineNumbers()],
  c: [StreamLanguage.define(c), lineNumbers()],
  assembly: [],
};

export const STYLE: Extension = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, color: 'var(--code-comment)' },
    { tag: tags.keyword, color: 'var(--accent)' },
    { tag: [tags.string, tags.number], color: 'var(--code-literal)' },
  ]),
);
/** Lines of the function's heading comment that are kept in view above it. */
const LINES_ABOVE = 3;
/** A lit line that is further than this into its function is put in the middle. */
const LINES_IN_VIEW = 12;
const marks = new Compartment();

function marksOf({ doc }: EditorState, { firstLine, lastLine, line }: Listing): Extension {
  const lines = Array.from(
    { length: Math.max(0, Math.min(lastLine, doc.lines) - firstLine + 1) },
    (_, index) => firstLine + index,
  );
  const mark = (number: number): Decoration =>
    Decoration.line(
      number === line
        ? { class: 'in-function lit-line', attributes: { 'aria-current': 'step' } }
        : { class: 'in-function' },
    );
  return EditorView.decorations.of(Decoration.set(lines.map((number) => mark(number).range(doc.line(number).from))));
}

export function CodeView({ listing, text }: { listing: Listing; text: string }): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView | undefined>(undefined);
  const { language, origin, firstLine, lastLine, line } = listing;
  useLayoutEffect(() => {
    const extensions = [
      LANGUAGES[language],
      STYLE,
      highlightSpecialChars(),
      marks.of([]),
      EditorState.readOnly.of(true),
      EditorState.lineSeparator.of('\n'),
      EditorState.tabSize.of(4),
      EditorView.editable.of(false),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ tabindex: '0', 'aria-label': origin }),
    ];
    editor.current = new EditorView({ doc: text, extensions, parent: holder.current ?? undefined });
    return () => editor.current?.destroy();
  }, [text, language, origin]);
  useLayoutEffect(() => {
    const view = editor.current;
    if (!view) return;
    const { doc } = view.state;
    const far = line !== undefined && line - firstLine > LINES_IN_VIEW;
    const { from } = doc.line(Math.max(1, Math.min(doc.lines, far ? line : firstLine - LINES_ABOVE)));
    view.dispatch({ effects: marks.reconfigure(marksOf(view.state, listing)) });
    // The editor's own scrolling would move the whole page too. Heights are estimates until their lines have been drawn.
    const scroll = (times: number): void =>
      view.requestMeasure({
        read: () => view.lineBlockAt(from).top - (far ? view.scrollDOM.clientHeight / 2 : 0),
        write: (top) => {
          view.scrollDOM.scrollTop = top;
          if (times > 1 && editor.current === view) requestAnimationFrame(() => scroll(times - 1));
        },
      });
    scroll(3);
  }, [text, language, origin, firstLine, lastLine, line]);
  return <div class="code-view" ref={holder} />;
}
