import {
  receiveDiagnosticResults,
  sendDiagnostic,
} from '../../../protocol/commands/diagnostics.js';
import { DeviceType } from '../../../protocol/device-type.js';
import { absentUnit } from '../absent.js';
import { composeUnit } from '../compose.js';
import { handle } from '../handler.js';
import * as primary from '../primary.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';
import type { Unit } from '../unit.js';
import { control } from './control.js';
import { elementGroups } from './elements.js';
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
  contents: () => Omit<ShelfView, 'generation' | 'groups'>,
): Unit {
  const view = (): ShelfView => {
    shelf.refresh();
    const now = contents();
    const generation = shelf.current.shelf?.generation ?? 0;
    return { ...now, generation, groups: elementGroups(shelf.current, now.occupants) };
  };
  const identification = (): number[] => [
    ...primary.vendorDesignator(identity),
    ...[0x01, 0x03, 0, 8, ...primary.addressBytes(contents().identity.sasAddress)],
    ...primary.portDesignator(identity),
  ];
  return composeUnit({
    store,
    handlers: [
      ...primary.identityCommands(model, identity, luns, { 131: identification }),
      primary.readiness(() => {}),
      handle(receiveDiagnosticResults, ({ pageCodeValid, page }) => {
        // Without PCV, the page is the one that goes with the only page that can be sent.
        const reply = diagnosticPage(pageCodeValid ? page : STATUS_PAGE, view());
        if (!reply) throw invalidField(receiveDiagnosticResults.declaration.fields.page);
        return reply;
      }),
      handle(sendDiagnostic, ({ selfTestCode, selfTest, pageFormat, parameterListLength }) => {
        const layout = sendDiagnostic.declaration.fields;
        if (selfTestCode !== 0) throw invalidField(layout.selfTestCode);
        if (parameterListLength === 0) return undefined;
        if (selfTest) throw invalidField(layout.parameterListLength);
        if (!pageFormat) throw invalidField(layout.pageFormat);
        return {
          wants: parameterListLength,
          receive: (page) => control(shelf, view(), Buffer.from(page)),
        };
      }),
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
