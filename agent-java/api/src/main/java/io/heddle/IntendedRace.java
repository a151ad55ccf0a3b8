package io.heddle;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Tells {@code data-race} to leave alone a field, the accesses of a method, or those of a class.
 * Any annotation of this simple name that reaches the class file does the same.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.FIELD, ElementType.METHOD, ElementType.CONSTRUCTOR, ElementType.TYPE})
public @interface IntendedRace {
  /** Why the race is harmless, for the reader. */
  String value() default "";
}
