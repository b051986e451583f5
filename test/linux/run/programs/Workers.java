import java.math.BigInteger;
import java.util.TreeMap;

/** Threads with thread-locals, enough work for the compilers and the collector, and the faults that Java handles. */
public class Workers {
  static final ThreadLocal<Long> OWN = ThreadLocal.withInitial(() -> 0L);

  static int descend(int depth) {
    return descend(depth + 1) + 1;
  }

  public static void main(String[] arguments) throws Exception {
    TreeMap<Integer, Long> results = new TreeMap<>();
    Thread[] threads = new Thread[3];
    for (int i = 0; i < threads.length; i++) {
      int number = i;
      threads[i] = new Thread(() -> {
        for (int step = 0; step < 100_000; step++) OWN.set(OWN.get() * 31 + Integer.toString(step + number).hashCode());
        synchronized (results) {
          results.put(number, OWN.get());
        }
      });
      threads[i].start();
    }
    for (Thread thread : threads) thread.join();
    System.gc();
    System.out.println(results);
    System.out.println(BigInteger.TEN.pow(400).mod(BigInteger.TWO.pow(127).subtract(BigInteger.ONE)));
    System.out.println(Math.sqrt(2) / 3);
    try {
      descend(0);
    } catch (StackOverflowError error) {
      System.out.println("stack overflow");
    }
    try {
      System.out.println(results.get(9).longValue());
    } catch (NullPointerException error) {
      System.out.println("null");
    }
  }
}
