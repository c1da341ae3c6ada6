import { sceneFor } from "../../src/robot/scene.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";

export const proScene = (object) => sceneFor(TRIFINGER_PRO, object);
export const CUBE_SCENE = proScene("cube");
export const EMPTY_SCENE = proScene("none");
