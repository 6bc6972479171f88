// The camera's picture, and teaching the colour to fetch by pointing at it.

import { $, drawing, whileShown } from "./dom.js";
import { robot } from "./robot.js";

export function startCamera() {
  const canvas = $("camera");
  const context = canvas.getContext("2d", { willReadFrequently: true });
  whileShown(canvas, 100, async () => {
    const response = await robot.get("camera.jpg").catch(() => null);
    if (response?.status === 200) {
      const picture = await createImageBitmap(await response.blob());
      Object.assign(canvas, { width: picture.width, height: picture.height });
      context.drawImage(picture, 0, 0);
      picture.close();
    } else {
      const { pen, width, height } = drawing(canvas);
      pen.textAlign = "center";
      pen.fillText("No picture from the camera", width / 2, height / 2);
    }
  });
  canvas.onclick = ({ offsetX, offsetY }) => {
    if (!$("errand").hidden) teach(canvas, offsetX / canvas.clientWidth, offsetY / canvas.clientHeight);
  };
  $("teach").onclick = () => teach(canvas, 0.5, 0.5);

  return ({ armed, controller, settings }) => {
    $("taught").hidden = armed || controller.name !== "shared" || settings.colour !== "taught";
  };
}

/** Shows the colour beside the picture, since a stray tap teaches the colour of a wall just as well. */
async function teach(canvas, x, y) {
  const point = [x * (canvas.width - 1), y * (canvas.height - 1)].map(Math.round);
  const [red, green, blue] = canvas.getContext("2d").getImageData(...point, 1, 1).data;
  if (!(await robot.act("teach", { x, y }))) return;
  $("swatch").hidden = false;
  $("swatch").style.background = `rgb(${red} ${green} ${blue})`;
}
