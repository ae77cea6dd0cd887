// In the page's build this stands in for src/formats/archives/images.ts where a Session would import it, which keeps the
// decoders out of the first load. The page unpacks archives in a worker of their own, before a machine sees them.
import { InputError } from '../../src/common/errors.ts';

export function soleImageIn(): never {
  throw new InputError('it is an archive; unpack it first');
}
