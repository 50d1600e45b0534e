// Many drives at once. It has a boot of its own, since its peers take minutes.
import { boot } from './guest.js';
import health from './guest-health.js';

export default async function shelf({ compare, defer }) {
  const guest = await boot();
  defer(guest.stop);
  await health({ compare, guest });
}
