// Workers for the user's code, which can reach neither the network nor anything that the page has stored.
//
// They are started from within a sandboxed frame. That gives them an origin of their own, with no storage, and they
// inherit the frame's content security policy, which lets them load nothing. The frame runs only the script below.
import scriptAddress from '../worker/sandboxed.ts?worker&url';

const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; worker-src blob:";
const FRAME = `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}"><script>
onmessage = ({ source, data, ports }) => {
  if (source !== parent) return;
  onmessage = null;
  const address = URL.createObjectURL(new Blob([data], { type: 'text/javascript' }));
  const [errors, ...services] = ports;
  window.workers = services.map((port) => {
    const worker = new Worker(address);
    worker.onerror = ({ message }) => errors.postMessage(String(message));
    worker.postMessage(null, [port]);
    return worker;
  });
};
</script>`;

export interface Workers {
  /** One for each worker. */
  readonly endpoints: readonly (MessagePort | Worker)[];
  /** Rejects if a worker fails. */
  readonly failed: Promise<never>;
  end(): void;
}

let script: string | undefined;

export async function startSandbox(count: number): Promise<Workers> {
  if (script === undefined) {
    const response = await fetch(scriptAddress);
    if (!response.ok) throw new Error('Part of the page could not be fetched. Reload it to try again.');
    script = await response.text();
  }
  const frame = document.createElement('iframe');
  frame.sandbox.add('allow-scripts');
  frame.hidden = true;
  frame.srcdoc = FRAME;
  await new Promise((loaded) => {
    frame.onload = loaded;
    document.body.append(frame);
  });
  const [errors, ...services] = Array.from({ length: count + 1 }, () => new MessageChannel());
  const failed = new Promise<never>((_, reject) => {
    errors.port1.onmessage = ({ data }) => reject(new Error(`The worker that runs your code has failed (${data}).`));
  });
  // A sandboxed frame has no origin that could be named.
  frame.contentWindow?.postMessage(
    script,
    '*',
    [errors, ...services].map(({ port2 }) => port2),
  );
  return { endpoints: services.map(({ port1 }) => port1), failed, end: () => frame.remove() };
}
