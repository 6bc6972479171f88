// The camera's picture, and teaching the colour to fetch by pointing at it.

import { $, drawing, whileShown } from "./dom.js";
import { robot } from "./robot.js";

export function startCamera() {
  const canvas = $("camera");
  whileShown(canvas, 100, async () => {
    const response = await robot.get("camera.jpg").catch(() => null);
    if (response?.status === 200) {
      const picture = await createImageBitmap(await response.blob());
      Object.assign(canvas, { width: picture.width, height: picture.height });
      canvas.getContext("2d").drawImage(picture, 0, 0);
      picture.close();
    } else {
      const { pen, width, height } = drawing(canvas);
      pen.textAlign = "center";
      pen.fillText("No picture from the camera", width / 2, height / 2);
    }
  });
  canvas.onclick = ({ offsetX, offsetY }) => {
    if ($("errand").hidden) return;
    robot.act("teach", { x: offsetX / canvas.clientWidth, y: offsetY / canvas.clientHeight });
  };
  $("teach").onclick = () => robot.act("teach", { x: 0.5, y: 0.5 });
}
