package org.example.catalogue;

/** A library's catalogue with three faults: a leak, churn, and humongous arrays. */
public final class Main {
    public static void main(String[] args) throws InterruptedException {
        int rounds = args.length > 0 ? Integer.parseInt(args[0]) : 200;
        long found = 0;
        for (int round = 0; round < rounds; round++) {
            for (int query = 0; query < 300; query++) {
                found += Search.run("Author " + query + ", title " + round);
            }
            if (round % 10 == 0) Backup.write(round);
            Thread.sleep(20);
        }
        System.out.println(found + " words in " + History.size() + " searches");
    }
}
