// The story of a command, in sentences.
import type { VNode } from 'preact';
import type { Activity, Story } from '../../src/inspect/story.ts';
import { LEAST_SHARE, tell } from '../../src/inspect/story-words.ts';

const ACTIVITIES: Readonly<Record<Activity, readonly [label: string, colour: string]>> = {
  computing: ['computing', 'lane-process'],
  disk: ['waiting for the disk', 'lane-seek'],
  terminal: ['waiting for the terminal', 'lane-call'],
  other: ['other waits', 'lane-completion'],
};

export function StoryText({ story }: { story: Story }): VNode {
  const [first, ...rest] = tell(story);
  const parts = (Object.keys(ACTIVITIES) as Activity[]).filter(
    (part) => story.time[part] > LEAST_SHARE * (story.until - story.began),
  );
  const colourOf = (part: Activity): { background: string } => ({ background: `var(--${ACTIVITIES[part][1]})` });
  return (
    <div class="story">
      <p>
        <b>{first.text}</b>
      </p>
      <div aria-hidden="true">
        <div class="bar">
          {parts.map((part) => (
            <i key={part} style={{ flexGrow: story.time[part], ...colourOf(part) }} />
          ))}
        </div>
        <ul class="legend faint">
          {parts.map((part) => (
            <li key={part}>
              <i style={colourOf(part)} />
              {ACTIVITIES[part][0]}
            </li>
          ))}
        </ul>
      </div>
      <ul class="sentences">
        {rest.map(({ text }, index) => (
          <li key={index}>{text}</li>
        ))}
      </ul>
    </div>
  );
}
