package org.example.catalogue;

final class Backup {
    static volatile byte[] latest;

    static void write(int round) {
        // Humongous: G1 gives it five regions of its own.
        byte[] image = new byte[4 << 20];
        image[0] = (byte) round;
        latest = image;
    }
}
