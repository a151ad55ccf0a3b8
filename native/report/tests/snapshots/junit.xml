<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="heddle" tests="5" failures="3" errors="0">
  <testsuite name="heddle" tests="5" failures="3" errors="0" skipped="1" time="0">
    <testcase classname="heddle" name="the run is complete" time="0"/>
    <testcase classname="heddle.safe-iterator" name="shop.Cart.add and shop.Cart.total" time="0">
      <failure type="warning" message="nothing orders `next` and `update`">warning[safe-iterator]: nothing orders `next` and `update` (3 times)
  A collection is not changed while it is iterated.
  next   on thread &quot;main&quot;     at shop.Cart.total(Cart.java:18)
      sampled stack: shop.CartTest.totals(CartTest.java:40)
  update on thread &quot;worker-1&quot; at shop.Cart.add(Cart.java:12)
      with arg0 = 250
  about c = java.util.ArrayList#7, i = java.util.ArrayList$Itr#9
  during test shop.CartTest.totals

safe-iterator: order-dependent. It holds or fails by luck of the schedule: this run's synchronization allows both.
    passes in this order:
      create on thread &quot;main&quot;     at shop.Cart.total(Cart.java:18)
      next   on thread &quot;main&quot;     at shop.Cart.total(Cart.java:18)
      update on thread &quot;worker-1&quot; at shop.Cart.add(Cart.java:12)
    fails in this order:
      create on thread &quot;main&quot;     at shop.Cart.total(Cart.java:18)
      update on thread &quot;worker-1&quot; at shop.Cart.add(Cart.java:12)
      next   on thread &quot;main&quot;     at shop.Cart.total(Cart.java:18)
No lock, volatile, join or hand-over puts one of the two events before the other, so another run can
swap or overlap them. Hold the same lock around both, pass the object on through a queue, future or
join, or give each thread its own.</failure>
    </testcase>
    <testcase classname="heddle.has-next" name="shop.Cart.first" time="0">
      <failure type="violation" message="`next` breaks the property">violation[has-next]: `next` breaks the property (2 times)
  hasNext is asked before each next.
  create on thread &quot;main&quot; at shop.Cart.first(Cart.java:25)
  next   on thread &quot;main&quot; at shop.Cart.first(Cart.java:25)
  about i = java.util.ArrayList$Itr#11

has-next: violated. It is broken however the threads are scheduled.
The events broke the property in the order shown. If a warning names the same lines, start with
that; otherwise change the last call or what led up to it.</failure>
    </testcase>
    <testcase classname="heddle.unsafe-map" name="org.acme.Cache.lambda$fill$N and org.acme.Cache.put" time="0">
      <failure type="warning" message="nothing orders two `change` events">warning[unsafe-map]: nothing orders two `change` events (80 times, in library code)
  change on thread &quot;pool-1&quot;   at org.acme.Cache.lambda$fill$3(Cache.java:52)
  change on thread &quot;worker-1&quot; at org.acme.Cache.put(Cache.java:31)
  about o = java.util.HashMap#3

unsafe-map: unordered. Events that must be ordered can happen in either order, or at once.
No lock, volatile, join or hand-over puts one of the two events before the other, so another run can
swap or overlap them. Hold the same lock around both, pass the object on through a queue, future or
join, or give each thread its own.</failure>
    </testcase>
    <testcase classname="heddle.unsafe-format" name="unsafe-format" time="0">
      <skipped message="None of its events occurred, so nothing was checked."></skipped>
    </testcase>
    <system-out>4 properties, 113 events, 3 threads, 1,204 synchronization actions
safe-iterator: event `clear` never matched; if that is a surprise, check the spec's patterns and scope
not watched: shop.Tables.&lt;clinit&gt;: the method would pass 64 KiB
8 occurrences suppressed by 1 entry
unused at old.toml:8: *: at shop.Legacy.*</system-out>
  </testsuite>
</testsuites>
