// Prints libdiscid's IDs for each "drive" named, or null where it finds no disc.
import koffi from 'koffi';

const library = koffi.load('libdiscid.so.0');
const create = library.func('void *discid_new()');
const read = library.func('int discid_read_sparse(void *, const char *, unsigned int)');
const musicbrainz = library.func('const char *discid_get_id(void *)');
const freedb = library.func('const char *discid_get_freedb_id(void *)');

const ids = process.argv.slice(2).map((path) => {
  const disc = create();
  return read(disc, path, 0) ? { musicbrainzId: musicbrainz(disc), freedbId: freedb(disc) } : null;
});
process.stdout.write(JSON.stringify(ids));
