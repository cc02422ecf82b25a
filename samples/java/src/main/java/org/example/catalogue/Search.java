package org.example.catalogue;

import java.util.ArrayList;
import java.util.List;

final class Search {
    static int run(String query) {
        int words = 0;
        for (int shelf = 0; shelf < 8; shelf++) {
            // Churn: the pattern is compiled anew for every shelf.
            words += query.split("[\\s,]+").length;
        }
        History.add(query);
        return words;
    }
}

final class History {
    private static final List<long[]> RESULTS = new ArrayList<>();

    static void add(String query) {
        // The leak: nothing is ever taken out.
        long[] hits = new long[80];
        hits[0] = query.hashCode();
        RESULTS.add(hits);
    }

    static int size() {
        return RESULTS.size();
    }
}
