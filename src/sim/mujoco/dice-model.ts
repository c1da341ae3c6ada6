import { DICE_COUNT, DIE_WIDTH_M } from "../../robot/scene.js";

const DIE_MASS_KG = 0.012;
/** The dice start in a square, with room for a fingertip between them. */
const PITCH_M = 2 * DIE_WIDTH_M;

/** The dice's bodies in MJCF. `attributes` go on each shape. Dice at rest fall asleep, and then cost next to nothing. */
export function diceXml(attributes: string): string {
  const side = Math.sqrt(DICE_COUNT);
  const halfM = DIE_WIDTH_M / 2;
  const placeM = (line: number): number => (line - (side - 1) / 2) * PITCH_M;
  return Array.from(
    { length: DICE_COUNT },
    (
      _,
      i,
    ) => `<body name="die${i}" pos="${placeM(i % side)} ${placeM(Math.floor(i / side))} ${halfM}"><freejoint/>
<geom type="box" size="${halfM} ${halfM} ${halfM}" mass="${DIE_MASS_KG}" ${attributes}/>
</body>`,
  ).join("\n");
}
