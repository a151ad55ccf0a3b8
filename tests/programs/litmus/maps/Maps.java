package maps;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.together;
import static kit.Schedule.until;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ConcurrentSkipListMap;
import kit.Body;
import kit.HandOff;
import kit.Kit;
import kit.Step;

/** Concurrent maps: from placing an entry to any access of it. */
final class Maps {
  private Maps() {}

  /** All of these fall into one bin. */
  record Colliding(int rank) implements Comparable<Colliding> {
    @Override
    public int hashCode() {
      return 0;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Colliding that && rank == that.rank;
    }

    @Override
    public int compareTo(Colliding other) {
      return Integer.compare(rank, other.rank);
    }
  }

  @SuppressWarnings("serial")
  static final class Derived extends ConcurrentHashMap<String, String> {}

  static void cases() {
    map("ConcurrentHashMap", ConcurrentHashMap::new);
    map("a subclass of ConcurrentHashMap", Derived::new);
    map("ConcurrentSkipListMap", ConcurrentSkipListMap::new);
    hashed();
    sorted();
  }

  private static void map(String name, Callable<ConcurrentMap<String, String>> factory) {
    HandOff.of(name, factory)
        .release("put", x -> x.put("k", "v"))
        .acquire("get", x -> x.get("k"))
        .acquire("get with an equal key", x -> x.get(new String("k")))
        .acquire("getOrDefault", x -> x.getOrDefault("k", ""))
        .acquire("containsKey", x -> x.containsKey("k"))
        .acquire("containsValue", x -> x.containsValue("v"))
        .acquire("remove", x -> x.remove("k"))
        .acquire("remove of a value", x -> x.remove("k", "v"))
        .acquire("put", x -> x.put("k", "w"))
        .acquire("putIfAbsent", x -> x.putIfAbsent("k", "w"))
        .acquire("replace", x -> x.replace("k", "w"))
        .acquire("replace of a value", x -> x.replace("k", "v", "w"))
        .acquire("computeIfAbsent", x -> x.computeIfAbsent("k", k -> "w"))
        .acquire("computeIfPresent", x -> x.computeIfPresent("k", (k, v) -> "w"))
        .acquire("compute", x -> x.compute("k", (k, v) -> "w"))
        .acquire("merge", x -> x.merge("k", "w", (v, w) -> w))
        .acquire("forEach", x -> x.forEach((k, v) -> {}))
        .acquire("replaceAll", x -> x.replaceAll((k, v) -> "w"))
        .acquire("keySet", x -> x.keySet().iterator().next())
        .acquire("values", x -> x.values().iterator().next())
        .acquire("entrySet", x -> x.entrySet().iterator().next())
        .acquire("a stream of values", x -> x.values().stream().findFirst())
        .acquire("keys as an array", x -> x.keySet().toArray())
        .acquire("toString", x -> x.toString())
        .acquire("a copy", x -> new HashMap<>(x))
        .acquire("size", x -> check(x.size() == 1))
        .acquire("isEmpty", x -> check(!x.isEmpty()))
        .release("putIfAbsent", x -> x.putIfAbsent("k", "v"))
        .release("putAll", x -> x.putAll(Map.of("k", "v")))
        .release("computeIfAbsent", x -> x.computeIfAbsent("k", k -> "v"))
        .release("compute", x -> x.compute("k", (k, v) -> "v"))
        .release("merge", x -> x.merge("k", "v", (v, w) -> w))
        .releasesNothing("get", x -> x.get("k"))
        .releasesNothing("a putIfAbsent that lost", x -> x.putIfAbsent("k", "w"))
        .releasesNothing("a computeIfAbsent that lost", x -> x.computeIfAbsent("k", k -> "w"))
        .releasesNothing("a failed replace", x -> check(!x.replace("k", "other", "w")))
        .releasesNothing("put under another key", x -> x.put("l", "w"))
        .releasesNothing("the same value under another key", x -> x.put("l", "v"))
        .acquiresNothing("get of an absent key", x -> check(x.get("j") == null))
        .acquiresNothing("put under another key", x -> x.put("j", "w"));
    HandOff.of(
            name + " with an entry",
            () -> {
              ConcurrentMap<String, String> map = factory.call();
              map.put("k", "old");
              return map;
            })
        .release("put", x -> x.put("k", "v"))
        .acquire("get", x -> x.get("k"))
        .release("replace", x -> x.replace("k", "v"))
        .release("replace of a value", x -> x.replace("k", "old", "v"))
        .release("computeIfPresent", x -> x.computeIfPresent("k", (k, v) -> "v"))
        .release("merge", x -> x.merge("k", "v", (v, w) -> w))
        .release("replaceAll", x -> x.replaceAll((k, v) -> "v"))
        .release("put of the same value", x -> x.put("k", "old"));
    HandOff.of(
            name + " that loses an entry",
            () -> {
              ConcurrentMap<String, String> map = factory.call();
              map.put("k", "v");
              return map;
            })
        .release("remove", x -> x.remove("k"))
        .acquire("get", x -> check(x.get("k") == null))
        .acquire("remove", x -> check(x.remove("k") == null))
        .acquire("replace", x -> check(x.replace("k", "w") == null))
        .acquire("computeIfPresent", x -> check(x.computeIfPresent("k", (k, v) -> v) == null))
        .release("clear", x -> x.clear())
        .release("compute", x -> x.compute("k", (k, v) -> null))
        .release("a view's removeIf", x -> x.values().removeIf(v -> true));
    ordered(
        name + ": inside the function that makes the value",
        () -> {
          Map<String, String> map = factory.call();
          inTurn(
              () ->
                  map.computeIfAbsent(
                      "k",
                      k -> {
                        a();
                        return "v";
                      }),
              () -> {
                map.get("k");
                b();
              });
        });
    ordered(
        name + ": inside the function that gets the value",
        () -> {
          Map<String, String> map = factory.call();
          inTurn(
              () -> {
                a();
                map.put("k", "v");
              },
              () ->
                  map.compute(
                      "k",
                      (k, v) -> {
                        b();
                        return v;
                      }));
        });
    ordered(
        name + ": inside forEach",
        () -> {
          Map<String, String> map = factory.call();
          inTurn(
              () -> {
                a();
                map.put("k", "v");
              },
              () -> map.forEach((k, v) -> b()));
        });
    ordered(
        name + ": remove and putIfAbsent as a lock",
        () -> {
          Map<String, String> map = factory.call();
          Step<Body> locked =
              body -> {
                for (int i = 0; i < 50; i++) {
                  until(() -> map.putIfAbsent("k", "held") == null);
                  body.run();
                  map.remove("k");
                }
              };
          together(() -> locked.on(Kit::a), () -> locked.on(Kit::b));
        });
    ordered(
        name + ": remove to putIfAbsent",
        () -> {
          Map<String, String> map = factory.call();
          map.put("k", "held");
          inTurn(
              () -> {
                a();
                map.remove("k");
              },
              () -> {
                check(map.putIfAbsent("k", "held") == null);
                b();
              });
        });
    unordered(
        name + ": remove to putIfAbsent of another key",
        () -> {
          Map<String, String> map = factory.call();
          map.put("k", "held");
          inTurn(
              () -> {
                a();
                map.remove("k");
              },
              () -> {
                map.putIfAbsent("j", "held");
                b();
              });
        });
    ordered(
        name + ": polling until it is empty",
        () -> {
          Map<String, String> map = factory.call();
          map.put("k", "v");
          together(
              () -> {
                until(map::isEmpty);
                b();
              },
              () -> {
                a();
                map.remove("k");
              });
        });
    ordered(
        name + ": growth by a third thread",
        () -> {
          Map<String, String> map = factory.call();
          inTurn(
              () -> {
                a();
                map.put("k", "v");
              },
              () -> grow(map),
              () -> {
                map.get("k");
                b();
              });
        });
    unordered(
        name + ": growth releases nothing",
        () -> {
          Map<String, String> map = factory.call();
          inTurn(
              () -> map.put("k", "v"),
              () -> {
                a();
                grow(map);
              },
              () -> {
                map.get("k");
                b();
              });
        });
  }

  private static void hashed() {
    HandOff.of("ConcurrentHashMap in bulk", ConcurrentHashMap<String, String>::new)
        .release("put", x -> x.put("k", "v"))
        .acquire("keys", x -> x.keys().nextElement())
        .acquire("elements", x -> x.elements().nextElement())
        .acquire("mappingCount", x -> x.mappingCount())
        .acquire("forEachKey", x -> x.forEachKey(1, k -> {}))
        .acquire("forEachValue", x -> x.forEachValue(Long.MAX_VALUE, v -> {}))
        .acquire("forEachEntry", x -> x.forEachEntry(1, entry -> {}))
        .acquire("search", x -> x.search(1, (k, v) -> v))
        .acquire("searchEntries", x -> x.searchEntries(1, entry -> entry))
        .acquire("reduceEntries", x -> x.reduceEntries(1, (left, right) -> left))
        .acquire("reduceValues", x -> x.reduceValues(Long.MAX_VALUE, (v, w) -> v))
        .acquire(
            "reduceKeysToInt",
            x -> x.reduceKeysToInt(Long.MAX_VALUE, String::length, 0, Integer::sum))
        .release("add to a view", x -> x.keySet("v").add("k"));
    ordered(
        "ConcurrentHashMap Entry.setValue",
        () -> {
          Map<String, String> map = new ConcurrentHashMap<>(Map.of("k", "old"));
          inTurn(
              () -> {
                a();
                map.entrySet().iterator().next().setValue("v");
              },
              () -> {
                map.get("k");
                b();
              });
        });
    ordered(
        "ConcurrentHashMap compute as a lock",
        () -> {
          Map<String, String> map = new ConcurrentHashMap<>();
          together(
              () ->
                  map.compute(
                      "k",
                      (k, v) -> {
                        a();
                        return "v";
                      }),
              () ->
                  map.compute(
                      "k",
                      (k, v) -> {
                        b();
                        return "v";
                      }));
        });
    Colliding key = new Colliding(-1);
    HandOff.of("a tree bin", () -> collide(new ConcurrentHashMap<>(128)))
        .release("put", x -> x.put(key, "v"))
        .acquire("get", x -> x.get(key))
        .acquire("remove", x -> x.remove(key))
        .acquire("compute", x -> x.compute(key, (k, v) -> v))
        .acquire("forEach", x -> x.forEach((k, v) -> {}))
        .release("computeIfAbsent", x -> x.computeIfAbsent(key, k -> "v"))
        .release("merge", x -> x.merge(key, "v", (v, w) -> w))
        .releasesNothing("put under another key", x -> x.put(new Colliding(99), "w"));
    ordered(
        "a bin that becomes a tree",
        () -> {
          Map<Colliding, String> map = new ConcurrentHashMap<>(128);
          inTurn(
              () -> {
                a();
                map.put(key, "v");
              },
              () -> collide(map),
              () -> {
                map.get(key);
                b();
              });
        });
    ordered(
        "a tree that becomes a list",
        () -> {
          Map<Colliding, String> map = collide(new ConcurrentHashMap<>(128));
          inTurn(
              () -> {
                a();
                map.put(key, "v");
              },
              () -> {
                for (int i = 0; i < 16; i++) {
                  map.remove(new Colliding(i));
                }
              },
              () -> {
                map.get(key);
                b();
              });
        });
  }

  private static void sorted() {
    HandOff.of("ConcurrentSkipListMap in order", ConcurrentSkipListMap<String, String>::new)
        .release("put", x -> x.put("k", "v"))
        .acquire("firstKey", x -> x.firstKey())
        .acquire("lastKey", x -> x.lastKey())
        .acquire("firstEntry", x -> x.firstEntry())
        .acquire("lastEntry", x -> x.lastEntry())
        .acquire("pollFirstEntry", x -> x.pollFirstEntry())
        .acquire("pollLastEntry", x -> x.pollLastEntry())
        .acquire("ceilingEntry", x -> x.ceilingEntry("a"))
        .acquire("floorKey", x -> x.floorKey("z"))
        .acquire("higherKey", x -> x.higherKey("a"))
        .acquire("lowerEntry", x -> x.lowerEntry("z"))
        .acquire("headMap", x -> x.headMap("z").get("k"))
        .acquire("descendingMap", x -> x.descendingMap().firstEntry())
        .acquire("a sub-map's size", x -> check(x.headMap("z").size() == 1))
        .acquire("clone", x -> x.clone().get("k"))
        .acquire("subMap", x -> x.subMap("a", "z").values().iterator().next())
        .release("put through a view", x -> x.tailMap("a").put("k", "v"));
  }

  private static void grow(Map<String, String> map) {
    for (int i = 0; i < 200; i++) {
      map.put("more" + i, "w");
    }
  }

  private static Map<Colliding, String> collide(Map<Colliding, String> map) {
    for (int i = 0; i < 16; i++) {
      map.put(new Colliding(i), "w");
    }
    return map;
  }
}
