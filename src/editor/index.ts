// "babylon-cloth/editor": scripts for the Babylon.js Editor.
export { ClothScript } from "./cloth-script.js";
export { WindScript } from "./wind-script.js";
