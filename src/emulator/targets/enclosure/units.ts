import {
  receiveDiagnosticResults,
  sendDiagnostic,
} from '../../../protocol/commands/diagnostics.js';
import { DeviceType } from '../../../protocol/device-type.js';
import { MICROCODE_PAGE } from '../../../protocol/ses/microcode.js';
import { absentUnit } from '../absent.js';
import { composeUnit } from '../compose.js';
import { withRunningRevision } from '../disk/microcode.js';
import { handle } from '../handler.js';
import * as primary from '../primary.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';
import type { Unit } from '../unit.js';
import { control } from './control.js';
import { elementGroups } from './elements.js';
import { microcodeDescriptor, receiveMicrocode } from './microcode.js';
import { diagnosticPage, type ShelfView, STATUS_PAGE } from './pages.js';
import { isPoweredOff } from './shelf.js';

const model = {
  peripheral: DeviceType.enclosure,
  removable: false,
  version: primary.Version.spc4,
  enclosureServices: true,
};

/** One controller of the shelf whose state is `shelf`. `contents` is asked at each command. */
export function enclosureUnit(
  { identity, store, luns }: primary.UnitSetup,
  shelf: StateStore,
  contents: () => Omit<ShelfView, 'generation' | 'groups' | 'microcode'>,
): Unit {
  const view = (): ShelfView => {
    shelf.refresh();
    const now = contents();
    const generation = shelf.current.shelf?.generation ?? 0;
    return {
      ...now,
      identity: withRunningRevision(now.identity, store),
      generation,
      groups: elementGroups(shelf.current, now.occupants),
      microcode: () => microcodeDescriptor(store),
    };
  };
  const identification = (): number[] => [
    ...primary.vendorDesignator(identity),
    ...[0x01, 0x03, 0, 8, ...primary.addressBytes(contents().identity.sasAddress)],
    ...primary.portDesignator(identity),
  ];
  return composeUnit({
    store,
    handlers: [
      ...primary.identityCommands(model, withRunningRevision(identity, store), luns, {
        131: identification,
      }),
      primary.readiness(() => {}),
      handle(receiveDiagnosticResults, ({ pageCodeValid, page }) => {
        // Without PCV, the page is the one that goes with the only page that can be sent.
        const reply = diagnosticPage(pageCodeValid ? page : STATUS_PAGE, view());
        if (!reply) throw invalidField(receiveDiagnosticResults.declaration.fields.page);
        return reply;
      }),
      handle(
        sendDiagnostic,
        ({ selfTestCode, selfTest, pageFormat, parameterListLength }, context) => {
          const layout = sendDiagnostic.declaration.fields;
          if (selfTestCode !== 0) throw invalidField(layout.selfTestCode);
          if (parameterListLength === 0) return undefined;
          if (selfTest) throw invalidField(layout.parameterListLength);
          if (!pageFormat) throw invalidField(layout.pageFormat);
          return {
            wants: parameterListLength,
            receive: (page) =>
              page[0] === MICROCODE_PAGE
                ? receiveMicrocode(store, view().generation, page, context)
                : control(shelf, view(), Buffer.from(page)),
          };
        },
      ),
    ],
  });
}

/** The disk, which is gone while its slot has no power. */
export function poweredBySlot(
  disk: Unit,
  setup: primary.UnitSetup,
  shelf: StateStore,
  slot: number,
): Unit {
  const absent = absentUnit(setup);
  return {
    ...disk,
    execute(cdb, initiator) {
      shelf.refresh();
      return (isPoweredOff(shelf.current.shelf, slot) ? absent : disk).execute(cdb, initiator);
    },
  };
}
