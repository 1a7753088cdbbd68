// Adds `selfCollision` and `clothCollision` to "babylon-cloth/realtime".
import { ClothContacts } from "../collision/cloth-contacts.js";
import { features } from "../simulation/features.js";

features.ClothContacts = ClothContacts;
