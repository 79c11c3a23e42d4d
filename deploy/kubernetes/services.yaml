apiVersion: v1
kind: Service
metadata:
  name: pce
spec:
  type: LoadBalancer
  # The allow-list, per-peer settings and the rule of one session to a router all need the router's own address.
  externalTrafficPolicy: Local
  # There is no sessionAffinity, which AWS refuses here. A session is one connection, and so stays with its replica.
  selector: {app.kubernetes.io/name: pce}
  ports:
    - {name: pcep, port: 4189, targetPort: pcep}
---
# The console, the API and the metrics stay inside the cluster.
apiVersion: v1
kind: Service
metadata:
  name: pce-http
spec:
  # A client that stays with one replica always reads its own changes.
  sessionAffinity: ClientIP
  selector: {app.kubernetes.io/name: pce}
  ports:
    - {name: http, port: 9189, targetPort: http}
