apiVersion: apps/v1
kind: Deployment
metadata:
  name: pce
spec:
  replicas: 3
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: pce}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pce}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9189"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than the preStop wait plus `drain` in pce.toml.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: pce}
      containers:
        - name: pce
          image: pce
          args: ["serve", "--config", "/etc/pce/pce.toml"]
          # PCE_HTTP_TOKEN and PCE_NATS, for changes over HTTP.
          envFrom:
            - secretRef: {name: pce, optional: true}
          # SIGTERM closes the PCEP port, so wait until the Service has stopped sending routers here.
          lifecycle:
            preStop:
              exec: {command: ["sleep", "5"]}
          ports:
            - {name: pcep, containerPort: 4189}
            - {name: http, containerPort: 9189}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/pce, readOnly: true}
            - {name: state, mountPath: /var/lib/pce}
      volumes:
        - name: config
          configMap: {name: pce}
        # Where a replica saves changes that NATS has lost. It lasts as long as the pod.
        - name: state
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: pce
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: pce}
