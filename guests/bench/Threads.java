import java.util.Arrays;

/** Four threads that each add to a thread-local sum. */
public class Threads {
  static final ThreadLocal<long[]> SUM = ThreadLocal.withInitial(() -> new long[1]);

  public static void main(String[] args) throws InterruptedException {
    Thread[] threads = new Thread[4];
    long[] sums = new long[threads.length];
    for (int index = 0; index < threads.length; index++) {
      int own = index;
      threads[own] = new Thread(() -> {
        for (int step = 0; step < 100_000; step++) SUM.get()[0] += step * own;
        sums[own] = SUM.get()[0];
      });
      threads[own].start();
    }
    for (Thread thread : threads) thread.join();
    System.out.println(Arrays.toString(sums));
  }
}
